// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/emulator_description.h"
#include "hopping/hopper.h"
#include "model/state_process.h"
#include "slots/node_description.h"
#include "slots/reception_rule.h"
#include "slots/slot_layout.h"
#include "slots/trial_record.h"

#include <cmath>

namespace gr::rendezvous {

//! Whether the nodes' slots stay lined up, to within the guard, for a whole trial.
bool slots_aligned(const node_settings& node, const emulator_settings& emulator);

/*!
 * Runs trials slot by slot, with no samples. It makes the very draws that the nodes and
 * the emulator do and applies the same reception rule, so it differs from loopback only
 * where the modem loses a beacon.
 */
class slot_simulator
{
public:
    slot_simulator(const node_description& first,
                   const node_description& second,
                   const emulator_description& emulator)
        : slot_simulator(first, second, emulator, false)
    {
    }

    //! Sets \p record to the outcome of its trial.
    void run(trial_record& record);

protected:
    //! Its nodes go on hopping after \p first's cut-off if they are \p endless.
    slot_simulator(const node_description& first,
                   const node_description& second,
                   const emulator_description& emulator,
                   bool endless);

    //! In offset slots. \p reaches says whether a beacon gets through, given the slot
    //! whose state and draw decide that.
    template <class Reaches>
    bool hears_offset(int node,
                      std::uint64_t trial,
                      std::int64_t slot,
                      const hop& own,
                      Reaches reaches);

    void
    observe(int node, std::uint64_t trial, std::uint64_t slot, const hop& own, bool met);

    node_settings d_settings;
    slot_layout d_layout;
    reception_rule d_reception;
    bool d_aligned;
    bool d_blind;
    std::array<std::uint32_t, 2> d_ids;
    std::array<hopper, 2> d_hoppers;
    state_process d_states;

private:
    template <class Batch>
    void run_aligned(trial_record& record, Batch hops_from);
    //! For offset slots, and for algorithms that must not be asked ahead.
    void run_stepwise(trial_record& record);
};

template <class Reaches>
bool slot_simulator::hears_offset(
    int node, std::uint64_t trial, std::int64_t slot, const hop& own, Reaches reaches)
{
    const std::int64_t length = d_layout.samples();
    const auto lateness = [&](std::int64_t other) {
        return static_cast<double>((other - slot) * length) +
               (d_reception.delay(1 - node, length, other * length) -
                d_reception.delay(node, length, slot * length));
    };
    const auto use_of = [&](const hop& made) {
        const std::int64_t start = d_layout.beacon_start(made.mini_slot);
        return slot_use{ made.channel, length, start, d_layout.deaf_range(start) };
    };
    // This slot overlaps two of the other node's.
    const std::int64_t first = slot + static_cast<std::int64_t>(std::floor(
                                          -lateness(slot) / static_cast<double>(length)));
    for (std::int64_t other = std::max<std::int64_t>(first, 0); other <= first + 1;
         other++) {
        const hop sent = d_hoppers[1 - node].at(trial, other);
        const auto beacon =
            d_reception.arrive(node, use_of(own), use_of(sent), lateness(other));
        if (beacon && beacon->is_audible &&
            reaches(reception_rule::deciding(node, slot, other))) {
            return true;
        }
    }
    return false;
}

} // namespace gr::rendezvous
