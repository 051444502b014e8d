// SPDX-License-Identifier: GPL-3.0-or-later
#include "slots/offset_reception.h"

#include <utility>

namespace gr::rendezvous {

offset_reception::offset_reception(const topology& network,
                                   const emulator_settings& settings,
                                   const node_settings& node,
                                   std::size_t channels)
    : d_network(network),
      d_settings(settings),
      d_layout(node),
      d_per_sample(1.0 / static_cast<double>(d_layout.samples())),
      d_own_beacons(node.duplex == duplex::full ? 1 : 0),
      d_capture(settings),
      d_clocks(network.nodes()),
      d_together(network.is_one_range() ? 0 : 4 * network.links().size() + 1),
      d_channels(network.is_one_range() ? channels : 0)
{
}

void offset_reception::begin(std::uint64_t trial)
{
    d_trial = trial;
    d_trials++;
    d_listed = 0;
    for (std::uint32_t node = 0; node < d_clocks.size(); node++) {
        const node_clock own = clock_of(d_settings, node, trial, d_layout.samples());
        d_clocks[node] = own;
        d_earliest = node == 0 ? own
                               : node_clock{ std::min(d_earliest.offset, own.offset),
                                             std::min(d_earliest.error, own.error) };
        d_latest = node == 0 ? own
                             : node_clock{ std::max(d_latest.offset, own.offset),
                                           std::max(d_latest.error, own.error) };
    }
}

// It is never more than the lead allows for, so an algorithm is not asked too early.
std::uint64_t offset_reception::reach(std::uint64_t slot) const
{
    // A neighbour's slot may be this late, however far the clocks have drifted.
    const std::uint64_t last = slot + 2 + slot / 1024;
    const auto later = static_cast<double>(last);
    const auto elapsed = static_cast<std::int64_t>(last) * d_layout.samples();
    const double apart =
        d_settings.random_offsets
            ? (d_latest.delay(elapsed) - d_earliest.delay(elapsed)) * d_per_sample
            : std::max(slots_apart(d_settings, later),
                       slots_apart(d_settings, static_cast<double>(slot)));
    return static_cast<std::uint64_t>(std::ceil(apart));
}

const std::vector<offset_reception::hearing>& offset_reception::find(
    const hop_window& hops, std::uint64_t slot, const std::vector<std::uint32_t>& links)
{
    d_slot = static_cast<std::int64_t>(slot);
    d_steps++;
    d_found.clear();
    if (d_network.is_one_range()) {
        in_one_range(hops);
    } else {
        on_links(hops, links);
    }
    return d_found;
}

inline double offset_reception::beacon_start(std::uint32_t node,
                                             std::int64_t slot,
                                             const hop& sent) const
{
    return slot_start(node, slot) +
           static_cast<double>(d_layout.beacon_start(sent.mini_slot)) *
               (1.0 + d_clocks[node].error);
}

inline std::int64_t offset_reception::first_overlap(std::uint32_t listener,
                                                    std::uint32_t sender) const
{
    const std::int64_t elapsed = d_slot * d_layout.samples();
    const double behind =
        (d_clocks[listener].delay(elapsed) - d_clocks[sender].delay(elapsed)) *
        d_per_sample;
    const auto whole = static_cast<std::int64_t>(behind);
    return d_slot + whole -
           static_cast<std::int64_t>(behind < static_cast<double>(whole));
}

inline bool offset_reception::is_audible(const hop_window& hops,
                                         std::uint32_t listener,
                                         const beacon_id& sent) const
{
    const auto found = reception_rule::arrive(
        use_for(hops.at(d_slot)[listener], d_layout),
        use_for(hops.at(sent.slot)[sent.node], d_layout),
        slot_start(sent.node, static_cast<std::int64_t>(sent.slot)) -
            slot_start(listener, d_slot),
        d_clocks[listener],
        d_clocks[sent.node]);
    return found && found->is_audible;
}

// The first two loops have no branch that chance decides. Where two slots line up, they
// look at one that is out of reach, whose stale hop is then found not to be audible.
void offset_reception::on_links(const hop_window& hops,
                                const std::vector<std::uint32_t>& links)
{
    const topology::link* const ends = d_network.links().data();
    const hop* const now = hops.at(d_slot);
    std::size_t count = 0;
    for (const std::uint32_t link : links) {
        const auto [a, b] = ends[link];
        const std::int64_t of_b = first_overlap(a, b);
        const std::int64_t of_a = 2 * d_slot - 1 - of_b;
        const auto look = [&](std::uint32_t end,
                              std::uint32_t channel,
                              std::uint32_t sender,
                              std::int64_t slot) {
            d_together[count] = { link, end, slot };
            count += static_cast<std::size_t>(hops.at(slot)[sender].channel == channel);
        };
        look(0, now[a].channel, b, of_b);
        look(0, now[a].channel, b, of_b + 1);
        look(1, now[b].channel, a, of_a);
        look(1, now[b].channel, a, of_a + 1);
    }
    // Half of those beacons fall in another of the listener's slots.
    const double longest =
        static_cast<double>(d_layout.samples()) * (1.0 + d_latest.error);
    std::size_t kept = 0;
    for (std::size_t k = 0; k < count; k++) {
        const auto [link, end, slot] = d_together[k];
        const std::uint32_t sender = ends[link][1 - end];
        const double start = beacon_start(sender, slot, hops.at(slot)[sender]) -
                             slot_start(ends[link][end], d_slot);
        d_together[kept] = d_together[k];
        kept += static_cast<std::size_t>(start > -2.0) &
                static_cast<std::size_t>(start < longest - beacon_samples + 2.0);
    }
    for (std::size_t k = 0; k < kept; k++) {
        const auto [link, end, slot] = d_together[k];
        const std::uint32_t listener = ends[link][end];
        const beacon_id sent{ ends[link][1 - end], static_cast<std::uint64_t>(slot) };
        if (slot >= 0 && !now[listener].is_idle() && is_audible(hops, listener, sent) &&
            is_taken(hops, listener, sent)) {
            d_found.push_back({ listener, { sent.node, link }, sent.slot });
        }
    }
}

bool offset_reception::is_taken(const hop_window& hops,
                                std::uint32_t listener,
                                const beacon_id& sent)
{
    const hop& own = hops.at(sent.slot)[sent.node];
    const double start =
        beacon_start(sent.node, static_cast<std::int64_t>(sent.slot), own);
    d_others.clear();
    for (const topology::neighbour& other : d_network.neighbours(listener)) {
        const std::int64_t first = first_overlap(listener, other.node);
        for (const std::int64_t slot : { first, first + 1 }) {
            const hop& its = hops.at(slot)[other.node];
            if (its.channel == own.channel && other.node != sent.node && slot >= 0 &&
                its.sends() &&
                reception_rule::collide(start, beacon_start(other.node, slot, its))) {
                d_others.push_back({ other.node, static_cast<std::uint64_t>(slot) });
            }
        }
    }
    return d_capture.takes(d_trial, listener, sent, d_others);
}

offset_reception::channel_use& offset_reception::use_of(std::uint32_t channel)
{
    channel_use& use = d_channels[channel];
    if (std::exchange(use.trial, d_trials) != d_trials) {
        use.beacons.clear();
    }
    return use;
}

void offset_reception::list_beacons(const hop_window& hops, std::uint64_t slot)
{
    const hop* const row = hops.at(slot);
    for (std::uint32_t node = 0; node < d_clocks.size(); node++) {
        if (row[node].is_idle() || !row[node].sends()) {
            continue;
        }
        std::vector<beacon>& all = use_of(row[node].channel).beacons;
        beacon added{
            beacon_start(node, static_cast<std::int64_t>(slot), row[node]), node, 0, slot
        };
        const auto meet = [&](beacon& other) {
            const auto overlaps = static_cast<std::uint32_t>(
                reception_rule::collide(added.start, other.start));
            other.overlaps += overlaps;
            added.overlaps += overlaps;
            return overlaps != 0;
        };
        std::size_t place = all.size();
        all.emplace_back();
        for (; place > 0 && all[place - 1].start > added.start; place--) {
            meet(all[place] = all[place - 1]);
        }
        for (std::size_t before = place; before > 0 && meet(all[before - 1]);) {
            before--;
        }
        all[place] = added;
    }
}

// All hear the same beacons, so each channel's overlaps are counted once and not once a
// listener.
void offset_reception::in_one_range(const hop_window& hops)
{
    const std::uint64_t far = reach(d_slot);
    d_listed = far == 0 ? d_slot : d_listed;
    for (const std::uint64_t end = d_slot + far + 1; d_listed < end; d_listed++) {
        list_beacons(hops, d_listed);
    }
    const std::int64_t length = d_layout.samples();
    const double past = static_cast<double>(d_slot * length - beacon_samples - 2) +
                        d_earliest.delay(d_slot * length);
    const hop* const now = hops.at(d_slot);
    for (std::uint32_t node = 0; node < d_clocks.size(); node++) {
        if (now[node].is_idle()) {
            continue;
        }
        channel_use& use = use_of(now[node].channel);
        std::vector<beacon>& all = use.beacons;
        if (std::exchange(use.step, d_steps) != d_steps) {
            all.erase(all.begin(),
                      std::find_if(all.begin(), all.end(), [=](const beacon& each) {
                          return each.start > past;
                      }));
            use.viable.clear();
            for (std::uint32_t place = 0; place < all.size(); place++) {
                if (all[place].overlaps <= d_capture.most_others() + d_own_beacons) {
                    use.viable.push_back(place);
                }
            }
        }
        const double first = slot_start(node, d_slot) - 2.0;
        const double last = slot_start(node, d_slot + 1) - beacon_samples + 2.0;
        for (const std::uint32_t place : use.viable) {
            const beacon& each = all[place];
            if (each.start > first && each.start < last && each.node != node &&
                is_audible(hops, node, { each.node, each.slot }) &&
                (each.overlaps == 0 || is_taken(all, place, node))) {
                d_found.push_back(
                    { node, d_network.neighbour_of(node, each.node), each.slot });
            }
        }
    }
}

bool offset_reception::is_taken(const std::vector<beacon>& all,
                                std::size_t place,
                                std::uint32_t listener)
{
    const beacon& own = all[place];
    const std::size_t end = std::min(all.size(), place + own.overlaps + 1);
    d_others.clear();
    for (std::size_t k = place - std::min<std::size_t>(place, own.overlaps); k < end;
         k++) {
        if (k != place && all[k].node != listener &&
            reception_rule::collide(own.start, all[k].start)) {
            d_others.push_back({ all[k].node, all[k].slot });
        }
    }
    return d_capture.takes(d_trial, listener, { own.node, own.slot }, d_others);
}

} // namespace gr::rendezvous
