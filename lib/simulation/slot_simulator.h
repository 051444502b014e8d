// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/emulator_description.h"
#include "emulation/node_clocks.h"
#include "hopping/hopper.h"
#include "link/node_description.h"
#include "link/slot_layout.h"
#include "link/trial_record.h"
#include "model/state_process.h"

namespace gr::rendezvous {

//! Whether the nodes' slots stay lined up, to within the guard, for a whole trial.
bool slots_aligned(const node_settings& node, const emulator_settings& emulator);

/*!
 * Runs trials slot by slot, with no samples. It makes the very draws that the nodes and
 * the emulator do and applies the same timing rule, so it differs from loopback only
 * where the modem loses a beacon.
 */
class slot_simulator
{
public:
    slot_simulator(const node_description& first,
                   const node_description& second,
                   const emulator_description& emulator);

    //! Sets \p record to the outcome of its trial.
    void run(trial_record& record);

private:
    template <class Batch>
    void run_aligned(trial_record& record, Batch hops_from);
    //! For offset slots, and for algorithms that must not be asked ahead.
    void run_stepwise(trial_record& record);
    bool hears_offset(int node, std::uint64_t trial, std::int64_t slot, const hop& own);

    node_settings d_settings;
    slot_layout d_layout;
    node_clocks d_clocks;
    bool d_aligned;
    bool d_blind;
    std::array<std::uint32_t, 2> d_ids;
    std::array<hopper, 2> d_hoppers;
    state_process d_states;
};

} // namespace gr::rendezvous
