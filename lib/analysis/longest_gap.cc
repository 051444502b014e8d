// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/longest_gap.h"

#include "analysis/channel_layout.h"

#include <utility>

namespace gr::rendezvous {
namespace {

struct channel_visit {
    std::int32_t slot; //!< of the period
    packed_hop hop;
};

//! A period, as the visits to each channel.
struct cycle_visits {
    const sequence_variant* variant;
    std::vector<std::vector<channel_visit>> channels;
};

//! If the channels are \p pooled, all visits are listed under channel 0.
std::vector<cycle_visits>
visits_of(const sequence_table& table, std::size_t channels, bool pooled)
{
    std::vector<cycle_visits> cycles;
    for (const sequence_variant& variant : table) {
        if (variant.cycle_probability == 0) {
            continue;
        }
        cycles.push_back({ &variant, std::vector<std::vector<channel_visit>>(channels) });
        for (std::size_t t = 0; t < variant.period; t++) {
            for (const hop_list& hops : variant.radios) {
                const packed_hop hop = hops[variant.lead_in + t];
                if (static_cast<std::size_t>(channel_in(hop)) < channels) {
                    cycles.back().channels[pooled ? 0 : channel_in(hop)].push_back(
                        { static_cast<std::int32_t>(t), hop });
                }
            }
        }
    }
    return cycles;
}

//! A wait, from the first node's slot \c from of its period, with the second \c ahead.
struct channel_gap {
    double slots = 0.0;
    std::int64_t from = 0;
    std::int64_t ahead = 0;
};

// Each pair of visits to a channel is a meeting at one offset, so the work is that of all
// the offsets divided by the number of channels. Offsets that differ by the periods'
// common divisor have the same meetings at other times.
channel_gap
widest_gap(const cycle_visits& first, const cycle_visits& second, std::int64_t channel)
{
    const auto own_period = static_cast<std::int64_t>(first.variant->period);
    const auto period = static_cast<std::int64_t>(second.variant->period);
    const std::int64_t offsets = std::gcd(own_period, period);
    const std::int64_t joint = std::lcm(own_period, period);
    std::vector<channel_visit> theirs = second.channels[channel];
    for (const auto& [slot, hop] : second.channels[channel]) {
        theirs.push_back({ static_cast<std::int32_t>(slot + period), hop });
    }
    theirs.push_back({ INT32_MAX, 0 });

    std::int64_t longest = 0;
    channel_gap gap;
    const auto note = [&](std::int64_t before, std::int64_t now, std::int64_t offset) {
        if (now - before > longest) {
            longest = now - before;
            gap = { static_cast<double>(longest), before + 1, offset };
        }
    };
    // Each offset's first and latest, for as many offsets at a time as fit in the cache.
    constexpr std::int64_t block = 1 << 14;
    std::vector<std::array<std::int64_t, 2>> meetings;
    for (std::int64_t least = 0; least < offsets; least += block) {
        const std::int64_t count = std::min(block, offsets - least);
        meetings.assign(count, { joint, joint });
        for (std::int64_t lap = 0; lap < joint; lap += own_period) {
            for (const auto [slot, hop] : first.channels[channel]) {
                const std::int64_t now = lap + slot;
                const std::int64_t from = now % period + least;
                for (auto t = std::partition_point(theirs.begin(),
                                                   theirs.end(),
                                                   [from](const channel_visit& other) {
                                                       return other.slot < from;
                                                   });
                     t->slot < from + count;
                     ++t) {
                    if (can_talk(hop, t->hop) && (hop | 3) == (t->hop | 3)) {
                        auto& [earliest, latest] = meetings[t->slot - from];
                        note(latest, now, least + t->slot - from);
                        earliest = std::min(earliest, now);
                        latest = now;
                    }
                }
            }
        }
        for (std::int64_t k = 0; k < count; k++) {
            const auto [earliest, latest] = meetings[k];
            if (earliest == joint) {
                return { infinity, 0, least + k };
            }
            note(latest, joint + earliest, least + k);
        }
    }
    return gap;
}

double
work_of_gap(const cycle_visits& first, const cycle_visits& second, std::int64_t channel)
{
    const std::size_t period = second.variant->period;
    const std::size_t offsets = std::gcd(first.variant->period, period);
    const auto ours = static_cast<double>(first.channels[channel].size());
    const auto theirs = static_cast<double>(second.channels[channel].size());
    const std::size_t laps = period / offsets;
    // The meetings of many offsets do not fit in a cache.
    const double per_meeting = std::clamp(static_cast<double>(offsets) / 6e4, 1.0, 6.0);
    return 100 + ours * (per_meeting * theirs + 10.0 * static_cast<double>(laps)) +
           3 * theirs + 1.5 * static_cast<double>(offsets);
}

void gaps_at_any_offset(const std::array<const sequence_table*, 2>& tables,
                        const meeting_case& layout,
                        bool pooled,
                        work_meter& work,
                        longest_time& longest)
{
    std::vector<std::int64_t> common = common_channels(layout);
    const auto firsts = visits_of(*tables[0], common.back() + 1, pooled);
    const auto seconds = visits_of(*tables[1], common.back() + 1, pooled);
    if (pooled) {
        common = { 0 };
    }
    const bool alike = are_alike(*tables[0], *tables[1]);
    const auto ours = static_cast<double>(firsts.size());
    const auto theirs = static_cast<double>(seconds.size());
    work.spend(10 * (ours * static_cast<double>(tables[0]->front().period) +
                     theirs * static_cast<double>(tables[1]->front().period)));
    double per_pair = 0.0;
    for (const std::int64_t channel : common) {
        per_pair += work_of_gap(firsts.front(), seconds.back(), channel);
    }
    work.foresee(per_pair * (alike ? ours * (ours + 1) / 2 : ours * theirs));
    for (std::size_t i = 0; i < firsts.size(); i++) {
        for (std::size_t j = alike ? i : 0; j < seconds.size(); j++) {
            const sequence_variant& a = *firsts[i].variant;
            const sequence_variant& b = *seconds[j].variant;
            for (const std::int64_t channel : common) {
                work.spend(work_of_gap(firsts[i], seconds[j], channel));
                const channel_gap gap = widest_gap(firsts[i], seconds[j], channel);
                if (gap.slots > longest.slots) {
                    longest.set(gap.slots,
                                layout,
                                { a.draws, b.draws },
                                { a.place_of(a.lead_in + gap.from),
                                  b.place_of(b.lead_in + gap.from + gap.ahead) },
                                pooled ? std::nullopt : std::optional(channel));
                }
                if (longest.is_infinite()) {
                    return;
                }
            }
        }
    }
}

void gaps_from_the_start(const std::array<const sequence_table*, 2>& tables,
                         const meeting_case& layout,
                         work_meter& work,
                         longest_time& longest)
{
    const std::vector<std::int64_t> common = common_channels(layout);
    work.foresee(static_cast<double>(tables[0]->size() * tables[1]->size()) *
                 (50 + 3 * static_cast<double>(common.size())));
    std::vector<std::uint8_t> has_met;
    for (const sequence_variant& a : *tables[0]) {
        for (const sequence_variant& b : *tables[1]) {
            has_met.assign(common.back() + 1, 0);
            std::size_t left = common.size();
            std::int64_t last = 0;
            std::uint64_t slots = 0;
            double visits = 0.0;
            const auto visit = [&](std::uint64_t t, packed_hop hop, packed_hop) {
                last = channel_in(hop);
                left -= 1 - std::exchange(has_met[last], 1);
                slots = t + 1;
                visits++;
                return left == 0;
            };
            const std::uint64_t end =
                std::max(a.lead_in, b.lead_in) + joint_period(a.period, b.period);
            while (left > 0 && slots < end) {
                const std::uint64_t from = slots;
                const std::uint64_t to = std::min(end, from + hop_table::stride);
                slots = for_each_meeting(a, 0, b, from, to, visit) ? slots : to;
                work.spend(50 + 3 * std::exchange(visits, 0.0) +
                           work_per_slot(a, b) * static_cast<double>(slots - from));
            }
            if (left > 0) {
                last = *std::find_if(common.begin(), common.end(), [&](auto channel) {
                    return has_met[channel] == 0;
                });
                longest.set(infinity, layout, { a.draws, b.draws }, {}, last);
                return;
            }
            if (const auto time = static_cast<double>(slots); time > longest.slots) {
                longest.set(time, layout, { a.draws, b.draws }, {}, last);
            }
        }
    }
}

} // namespace

void longest_gap(const std::array<const sequence_table*, 2>& tables,
                 const meeting_case& layout,
                 bool shared_clock,
                 work_meter& work,
                 longest_time& longest)
{
    if (shared_clock) {
        gaps_from_the_start(tables, layout, work, longest);
    } else {
        gaps_at_any_offset(tables, layout, false, work, longest);
    }
}

void longest_gap_on_all(const std::array<const sequence_table*, 2>& tables,
                        const meeting_case& layout,
                        work_meter& work,
                        longest_time& longest)
{
    gaps_at_any_offset(tables, layout, true, work, longest);
}

} // namespace gr::rendezvous
