// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/slot_simulator.h"

#include <cmath>

namespace gr::rendezvous {

bool slots_aligned(const node_settings& node, const emulator_settings& emulator)
{
    const node_clocks clocks(emulator);
    const std::int64_t length = node.slot_samples();
    const double room = 0.5 * static_cast<double>(node.guard_samples) - 1.0;
    return clocks.delay(1, length, 0) <= room &&
           std::abs(clocks.delay(1, length, node.max_slots * length)) <= room;
}

slot_simulator::slot_simulator(const node_description& first,
                               const node_description& second,
                               const emulator_description& emulator)
    : d_settings(first.settings),
      d_layout(d_settings),
      d_clocks(emulator.settings),
      d_aligned(slots_aligned(d_settings, emulator.settings)),
      d_blind(first.hopping.kind() == policy_kind::blind &&
              second.hopping.kind() == policy_kind::blind),
      d_ids{ static_cast<std::uint32_t>(first.settings.node_id),
             static_cast<std::uint32_t>(second.settings.node_id) },
      d_hoppers{ hopper(first.hopping, first.settings, true),
                 hopper(second.hopping, second.settings) },
      d_states(emulator.model, emulator.settings.seed)
{
}

void slot_simulator::run(trial_record& record)
{
    record.ttr.reset();
    record.channel = 0;
    record.heard_by.clear();
    if (d_aligned && d_blind) {
        run_aligned(record, [&](int node, std::uint64_t first) {
            return d_hoppers[node].batch_from(record.trial, first);
        });
    } else if (d_aligned) {
        run_aligned(record, [&](int node, std::uint64_t first) {
            std::array<hop, hopper::batch> hops{};
            for (hop& next : hops) {
                next = d_hoppers[node].at(record.trial, first++);
            }
            return hops;
        });
    } else {
        run_offset(record);
    }
}

template <class Batch>
void slot_simulator::run_aligned(trial_record& record, Batch hops_from)
{
    const auto max_slots = static_cast<std::uint64_t>(d_settings.max_slots);
    const bool full_duplex = d_settings.duplex == duplex::full;
    for (std::uint64_t first = 0; first < max_slots; first += hopper::batch) {
        const auto a = hops_from(0, first);
        const auto b = hops_from(1, first);
        for (std::uint64_t k = 0; k < hopper::batch; k++) {
            if (a[k].channel == b[k].channel &&
                (full_duplex || a[k].mini_slot != b[k].mini_slot) &&
                first + k < max_slots && !a[k].is_idle() &&
                d_states.passes(record.trial, a[k].channel, first + k)) {
                record.ttr = first + k + 1;
                record.channel = a[k].channel;
                record.heard_by.assign(d_ids.begin(), d_ids.end());
                return;
            }
        }
    }
}

void slot_simulator::run_offset(trial_record& record)
{
    for (std::int64_t slot = 0; slot < d_settings.max_slots && !record.ttr; slot++) {
        for (const int node : { 0, 1 }) {
            if (const auto channel = hears(node, record.trial, slot)) {
                if (!record.ttr) {
                    record.ttr = slot + 1;
                    record.channel = *channel;
                }
                record.heard_by.push_back(d_ids[node]);
            }
        }
    }
}

std::optional<std::uint32_t>
slot_simulator::hears(int node, std::uint64_t trial, std::int64_t slot)
{
    const std::int64_t length = d_layout.samples();
    const auto lateness = [&](std::int64_t other) {
        return static_cast<double>((other - slot) * length) +
               (d_clocks.delay(1 - node, length, other * length) -
                d_clocks.delay(node, length, slot * length));
    };
    const hop own = d_hoppers[node].at(trial, slot);
    const sample_range deaf = d_layout.deaf_range(d_layout.beacon_start(own.mini_slot));
    // This slot overlaps two of the other node's.
    const std::int64_t first = slot + static_cast<std::int64_t>(std::floor(
                                          -lateness(slot) / static_cast<double>(length)));
    for (std::int64_t other = std::max<std::int64_t>(first, 0); other <= first + 1;
         other++) {
        const hop sent = d_hoppers[1 - node].at(trial, other);
        if (sent.channel == own.channel && !own.is_idle() &&
            d_layout.audible(d_clocks.arrival(node,
                                              lateness(other),
                                              d_layout.beacon_start(sent.mini_slot)),
                             deaf) &&
            d_states.passes(trial, own.channel, node == 0 ? slot : other)) {
            return own.channel;
        }
    }
    return std::nullopt;
}

} // namespace gr::rendezvous
