// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/slot_simulator.h"

#include <numeric>

#include <cmath>

namespace gr::rendezvous {
namespace {

node_settings settings_of(const node_description& node, bool endless)
{
    node_settings settings = node.settings;
    settings.max_slots = endless ? INT64_MAX : settings.max_slots;
    return settings;
}

hopper hopper_of(const node_description& node, const node_description& peer, bool endless)
{
    const bool is_lower = node.settings.node_id < peer.settings.node_id;
    return { node.hopping, settings_of(node, endless), is_lower ? 0 : 1, is_lower };
}

} // namespace

std::int64_t aligned_slots(const node_settings& node, const emulator_settings& emulator)
{
    if (emulator.random_offsets) {
        return 0;
    }
    const auto length = static_cast<double>(node.slot_samples());
    const double room = 0.5 * static_cast<double>(node.guard_samples) - 1.0;
    const double delay = emulator.slot_offset * length;
    const double drift = 1e-6 * emulator.clock_ppm * length;
    if (delay > room || drift == 0.0) {
        return delay > room ? 0 : INT64_MAX;
    }
    return static_cast<std::int64_t>(
        std::min((std::copysign(room, drift) - delay) / drift, 1e18));
}

slot_simulator::slot_simulator(const node_description& first,
                               const node_description& second,
                               const emulator_description& emulator,
                               bool endless)
    : d_settings(first.settings),
      d_layout(d_settings),
      d_path(emulator.settings),
      d_aligned(aligned_slots(d_settings, emulator.settings) >=
                settings_of(first, endless).max_slots),
      d_blind(first.hopping.kind() == policy_kind::blind &&
              second.hopping.kind() == policy_kind::blind),
      d_one_radio(first.hopping.radios() == 1 && second.hopping.radios() == 1),
      d_ids{ static_cast<std::uint32_t>(first.settings.node_id),
             static_cast<std::uint32_t>(second.settings.node_id) },
      d_hoppers{ hopper_of(first, second, endless), hopper_of(second, first, endless) },
      d_states(emulator.model, emulator.settings.seed),
      d_jammer(emulator.settings, emulator.model.channels()),
      d_may_prepare(d_aligned && d_blind && emulator.model.kind() != dynamics::markov &&
                    emulator.model.channels() <= prepared_slots &&
                    d_settings.max_slots >= std::int64_t{ prepared_slots })
{
    if (sleep_skipper::suits(d_hoppers.data(), 2)) {
        d_skipper = std::make_unique<sleep_skipper>(
            d_hoppers.data(), std::vector<topology::link>{ { 0, 1 } });
    }
}

// A chain's states are quickest drawn in order, one trial at a time. With many channels
// the trials are long, and gain nothing.
void slot_simulator::prepare(std::uint64_t first_trial, std::size_t count)
{
    if (!d_may_prepare) {
        return;
    }
    for (std::size_t node = 0; node < 2 && d_glances.at(node).empty(); node++) {
        d_glances.at(node) = d_hoppers.at(node).channels().at_a_glance();
    }
    d_first_prepared = first_trial;
    d_meetings.assign(count, { prepared_slots, 0 });
    d_unmet.resize(count);
    std::iota(d_unmet.begin(), d_unmet.end(), 0);
    for (std::uint64_t first = 0; first < prepared_slots && !d_unmet.empty();
         first += hopper::batch) {
        for (std::size_t from = 0; from < d_unmet.size(); from += side_by_side) {
            find_meetings(
                &d_unmet[from], std::min(side_by_side, d_unmet.size() - from), first);
        }
        std::size_t kept = 0;
        for (const std::uint32_t trial : d_unmet) {
            d_unmet[kept] = trial;
            kept += d_meetings[trial].slot == prepared_slots ? 1 : 0;
        }
        d_unmet.resize(kept);
    }
}

template <class Place>
void slot_simulator::draw_blocks(std::size_t count, Place place)
{
    for (const int node : { 0, 1 }) {
        d_hoppers[node].draws().blocks(count, place, d_bits[node]);
    }
}

// Each loop keeps some of the slots that the last one kept, and has no branch that chance
// decides. So the processor works on many draws at once.
void slot_simulator::find_meetings(const std::uint32_t* trials,
                                   std::size_t count,
                                   std::uint64_t first)
{
    constexpr std::size_t most = side_by_side * hopper::batch;
    std::array<std::uint32_t, most + 1> together;
    std::size_t found = 0;
    draw_blocks(count, [&, base = d_first_prepared](std::size_t k) {
        return std::pair{ base + trials[k], first / hopper::batch };
    });
    constexpr unsigned shift = 64 - alias_table::glance_bits;
    const std::array glances{ d_glances[0].data(), d_glances[1].data() };
    for (std::size_t slot = 0; slot < hopper::batch; slot++) {
#pragma GCC unroll 4
        for (std::size_t k = 0; k < count; k++) {
            const unsigned a = glances[0][d_bits[0][slot][k] >> shift];
            const unsigned b = glances[1][d_bits[1][slot][k] >> shift];
            together[found] = slot * side_by_side + k;
            found += static_cast<unsigned>(a == b) | (a | b) / alias_table::unsure;
        }
    }

    struct chance {
        std::uint32_t trial;
        meeting place;
        double r;
    };
    std::array<chance, most + 1> chances;
    std::size_t kept = 0;
    const unsigned is_full = d_settings.duplex == duplex::full ? 1 : 0;
    for (std::size_t i = 0; i < found; i++) {
        const std::uint32_t slot = together[i] / side_by_side;
        const std::uint32_t k = together[i] % side_by_side;
        const hop own = d_hoppers[0].from_bits(d_bits[0][slot][k]);
        const hop other = d_hoppers[1].from_bits(d_bits[1][slot][k]);
        chances[kept] = { trials[k],
                          { static_cast<std::uint32_t>(first + slot), own.channel },
                          0.0 };
        kept += static_cast<unsigned>(own.channel == other.channel) &
                (is_full | static_cast<unsigned>(own.mini_slot != other.mini_slot));
    }
    found = 0;
    for (std::size_t i = 0; i < kept; i++) {
        auto& [trial, place, r] = chances[i];
        r = d_states.r_at(d_first_prepared + trial, place.channel, place.slot);
        together[found] = i;
        found += static_cast<unsigned>(r < 1.0);
    }
    for (std::size_t i = 0; i < found; i++) {
        auto& [trial, place, r] = chances[together[i]];
        r = static_cast<double>(
            d_states.is_below(r, d_first_prepared + trial, place.channel, place.slot, 0));
    }
    // From the last, so that a trial's earliest meeting is the one that stays.
    meeting unused{};
    for (std::size_t i = kept; i-- > 0;) {
        const std::array targets{ &unused, &d_meetings[chances[i].trial] };
        *targets[static_cast<std::size_t>(chances[i].r > 0.0)] = chances[i].place;
    }
}

inline bool slot_simulator::meet(trial_record& record,
                                 std::uint64_t slot,
                                 const hop& first,
                                 const hop& second)
{
    for (const int node : { 0, 1 }) {
        if ((node == 0 ? first : second).listens() &&
            (node == 0 ? second : first).sends() &&
            (!d_states.is_paired() ||
             d_states.reaches(node, record.trial, first.channel, slot))) {
            record.ttr = slot + 1;
            record.channel = first.channel;
            record.heard_by.push_back(d_ids[node]);
        }
    }
    return record.ttr.has_value();
}

void slot_simulator::run(trial_record& record)
{
    record.ttr.reset();
    record.channel = 0;
    record.heard_by.clear();
    const std::uint64_t place = record.trial - d_first_prepared;
    const bool is_prepared = place < d_meetings.size();
    if (is_prepared && d_meetings[place].slot < prepared_slots && !d_states.is_paired()) {
        record.ttr = d_meetings[place].slot + 1;
        record.channel = d_meetings[place].channel;
        record.heard_by.push_back(d_ids[0]);
        record.heard_by.push_back(d_ids[1]);
    } else if (is_prepared && d_meetings[place].slot < prepared_slots) {
        const hop both{ d_meetings[place].channel, 0 };
        meet(record, d_meetings[place].slot, both, both);
    } else if (d_aligned && d_blind) {
        const auto hops_from = [&](int node, std::uint64_t first) {
            return d_hoppers[node].batch_from(record.trial, first);
        };
        run_aligned(record, is_prepared ? prepared_slots : 0, stretch, hops_from);
        run_stretches(record);
    } else if (d_skipper) {
        run_protocols(record);
    } else if (d_aligned && d_one_radio && d_hoppers[0].has_random_access() &&
               d_hoppers[1].has_random_access()) {
        run_aligned(record, 0, UINT64_MAX, [&](int node, std::uint64_t first) {
            return d_hoppers[node].algorithm_batch_from(
                record.trial, first, d_settings.duplex != duplex::full);
        });
    } else {
        run_stepwise(record);
    }
    if (!d_blind) {
        for (hopper& node : d_hoppers) {
            node.finish({ record.trial,
                          record.ttr.value_or(d_settings.max_slots),
                          record.ttr,
                          record.channel });
        }
    }
}

template <class Batch>
void slot_simulator::run_aligned(trial_record& record,
                                 std::uint64_t from,
                                 std::uint64_t end,
                                 Batch hops_from)
{
    const auto max_slots = std::min<std::uint64_t>(end, d_settings.max_slots);
    const bool full_duplex = d_settings.duplex == duplex::full;
    for (std::uint64_t first = from; first < max_slots; first += hopper::batch) {
        if (first % 65536 == 65532) {
            check_stop();
        }
        const auto a = hops_from(0, first);
        const auto b = hops_from(1, first);
        for (std::uint64_t k = 0; k < hopper::batch; k++) {
            if (reception_rule::coincide(a[k], b[k], full_duplex) &&
                first + k < max_slots &&
                d_states.passes(record.trial, a[k].channel, first + k) &&
                meet(record, first + k, a[k], b[k])) {
                return;
            }
        }
    }
}

void slot_simulator::run_stretches(trial_record& record)
{
    const auto max_slots = static_cast<std::uint64_t>(d_settings.max_slots);
    for (std::uint64_t first = stretch; first < max_slots && !record.ttr;
         first += stretch) {
        draw_blocks(side_by_side, [trial = record.trial, first](std::size_t k) {
            return std::pair{ trial, first / hopper::batch + k };
        });
        run_aligned(record, first, first + stretch, [&](int node, std::uint64_t slot) {
            std::array<hop, hopper::batch> hops;
            for (std::size_t word = 0; word < hops.size(); word++) {
                hops[word] = d_hoppers[node].from_bits(
                    d_bits[node][word][slot / hopper::batch % side_by_side]);
            }
            return hops;
        });
    }
}

void slot_simulator::run_protocols(trial_record& record)
{
    const auto end = static_cast<std::uint64_t>(d_settings.max_slots);
    d_skipper->begin(record.trial);
    for (std::uint64_t slot = d_skipper->next(0, end); slot < end;
         slot = d_skipper->next(slot + 1, end)) {
        const hop first = d_hoppers[0].at(record.trial, slot);
        const hop second = d_hoppers[1].at(record.trial, slot);
        if (reception_rule::coincide(first, second, d_settings.duplex == duplex::full) &&
            d_states.passes(record.trial, first.channel, slot) &&
            meet(record, slot, first, second)) {
            return;
        }
    }
}

void slot_simulator::run_stepwise(trial_record& record)
{
    const std::uint64_t trial = record.trial;
    if (!d_aligned) {
        set_clocks(trial);
    }
    const bool may_skip =
        d_aligned && d_one_radio && !d_hoppers[0].observes() && !d_hoppers[1].observes();
    for (std::int64_t slot = 0; slot < d_settings.max_slots && !record.ttr; slot++) {
        if (slot % 1024 == 1023) {
            check_stop();
        }
        if (may_skip) {
            const std::uint32_t first = d_hoppers[0].roughly_at(trial, slot).channel;
            if (first != d_hoppers[1].roughly_at(trial, slot).channel) {
                continue;
            }
        }
        const std::array radios{ &d_hoppers[0].radios_at(trial, slot),
                                 &d_hoppers[1].radios_at(trial, slot) };
        for (const int node : { 0, 1 }) {
            const auto hears = [&](const hop& own) {
                const auto reaches = [&](std::int64_t deciding) {
                    return d_states.reaches(node, trial, own.channel, deciding);
                };
                if (!d_aligned) {
                    return !own.is_idle() &&
                           hears_offset(node, trial, slot, own, reaches);
                }
                const std::vector<hop>& others = *radios[1 - node];
                return std::any_of(others.begin(), others.end(), [&](const hop& sent) {
                    return reception_rule::hears(
                               own, sent, d_settings.duplex == duplex::full) &&
                           reaches(slot);
                });
            };
            const std::vector<hop>& own = *radios[node];
            const auto met = std::find_if(own.begin(), own.end(), hears);
            if (met != own.end()) {
                record.channel = record.ttr ? record.channel : met->channel;
                record.ttr = slot + 1;
                record.heard_by.push_back(d_ids[node]);
            }
            observe(node, trial, slot, own.front(), met != own.end());
        }
    }
}

void slot_simulator::observe(
    int node, std::uint64_t trial, std::uint64_t slot, const hop& own, bool met)
{
    if (d_hoppers[node].observes()) {
        d_hoppers[node].observe(
            trial,
            { slot,
              own.is_idle() ? algorithm::idle : own.channel,
              met,
              !own.is_idle() && (d_jammer.blocks(own.channel) ||
                                 d_states.is_busy(node, trial, own.channel, slot)),
              std::vector<std::int64_t>(met ? 1 : 0, d_ids[1 - node]) });
    }
}

} // namespace gr::rendezvous
