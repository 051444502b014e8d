// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/slot_simulator.h"

#include <cmath>

namespace gr::rendezvous {
namespace {

node_settings settings_of(const node_description& node, bool endless)
{
    node_settings settings = node.settings;
    settings.max_slots = endless ? INT64_MAX : settings.max_slots;
    return settings;
}

} // namespace

bool slots_aligned(const node_settings& node, const emulator_settings& emulator)
{
    const reception_rule clocks(emulator);
    const std::int64_t length = node.slot_samples();
    const double room = 0.5 * static_cast<double>(node.guard_samples) - 1.0;
    return clocks.delay(1, length, 0) <= room &&
           std::abs(clocks.delay(1, length, node.max_slots * length)) <= room;
}

slot_simulator::slot_simulator(const node_description& first,
                               const node_description& second,
                               const emulator_description& emulator,
                               bool endless)
    : d_settings(first.settings),
      d_layout(d_settings),
      d_reception(emulator.settings),
      d_aligned(slots_aligned(d_settings, emulator.settings)),
      d_blind(first.hopping.kind() == policy_kind::blind &&
              second.hopping.kind() == policy_kind::blind),
      d_ids{ static_cast<std::uint32_t>(first.settings.node_id),
             static_cast<std::uint32_t>(second.settings.node_id) },
      d_hoppers{ hopper(first.hopping, settings_of(first, endless), 0, true),
                 hopper(second.hopping, settings_of(second, endless)) },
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
    } else if (d_aligned && d_hoppers[0].has_random_access() &&
               d_hoppers[1].has_random_access()) {
        run_aligned(record, [&](int node, std::uint64_t first) {
            return d_hoppers[node].algorithm_batch_from(record.trial, first);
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
void slot_simulator::run_aligned(trial_record& record, Batch hops_from)
{
    const auto max_slots = static_cast<std::uint64_t>(d_settings.max_slots);
    const bool full_duplex = d_settings.duplex == duplex::full;
    for (std::uint64_t first = 0; first < max_slots; first += hopper::batch) {
        const auto a = hops_from(0, first);
        const auto b = hops_from(1, first);
        for (std::uint64_t k = 0; k < hopper::batch; k++) {
            if (reception_rule::coincide(a[k], b[k], full_duplex) &&
                first + k < max_slots && !a[k].is_idle() &&
                d_states.passes(record.trial, a[k].channel, first + k)) {
                record.ttr = first + k + 1;
                record.channel = a[k].channel;
                for (const int node : { 0, 1 }) {
                    if (!d_states.is_paired() ||
                        d_states.reaches(node, record.trial, record.channel, first + k)) {
                        record.heard_by.push_back(d_ids[node]);
                    }
                }
                return;
            }
        }
    }
}

void slot_simulator::run_stepwise(trial_record& record)
{
    const std::uint64_t trial = record.trial;
    for (std::int64_t slot = 0; slot < d_settings.max_slots && !record.ttr; slot++) {
        const std::array hops{ d_hoppers[0].at(trial, slot),
                               d_hoppers[1].at(trial, slot) };
        const bool together =
            reception_rule::coincide(hops[0], hops[1], d_settings.duplex == duplex::full);
        for (const int node : { 0, 1 }) {
            const hop& own = hops[node];
            const auto reaches = [&](std::int64_t deciding) {
                return d_states.reaches(node, trial, own.channel, deciding);
            };
            const bool met = !own.is_idle() &&
                             (d_aligned ? together && reaches(slot)
                                        : hears_offset(node, trial, slot, own, reaches));
            if (met) {
                record.channel = record.ttr ? record.channel : own.channel;
                record.ttr = slot + 1;
                record.heard_by.push_back(d_ids[node]);
            }
            observe(node, trial, slot, own, met);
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
              !own.is_idle() && d_states.is_busy(node, trial, own.channel, slot) });
    }
}

} // namespace gr::rendezvous
