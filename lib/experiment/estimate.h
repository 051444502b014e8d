// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "experiment/pair_formula.h"
#include "simulation/network_simulator.h"
#include "simulation/slot_simulator.h"

namespace gr::rendezvous {

//! The run of nodes with the ids from 1 up. An informed jammer has yet to choose.
//! \throws setting_error
run_description checked_run(const channel_model& model,
                            const policy& hopping,
                            const node_settings& settings,
                            const emulator_settings& emulator,
                            const std::optional<policy>& peer_policy,
                            level at);

//! \p run under \p model, with none of the same draws, and its nodes in the order of the
//! emulator's ports.
run_description with_other_draws(run_description run, const channel_model& model);

//! The distribution of TTR of a run's nodes, which have their code and do not learn.
//! \throws std::runtime_error if a custom algorithm fails
ttr_estimate estimate_run(const run_description& run, const channel_model& model);

//! The same in a tenth of the time, for comparing blind policies.
ttr_estimate estimate_roughly(const run_description& run);

//! Calls \p action with the simulator that suits the run.
template <class Action>
void with_simulator(const run_description& run, Action action)
{
    if (has_network(run.emulator.value().settings)) {
        network_simulator simulator(all_nodes(run), *run.emulator);
        action(simulator);
    } else {
        slot_simulator simulator(run.nodes.at(0), run.nodes.at(1), *run.emulator);
        action(simulator);
    }
}

//! The run's \p formula if it has one, and otherwise that estimate.
//! \throws setting_error if there is neither
ttr_distribution prediction_for(const run_description& run,
                                const distribution_ptr& formula);

} // namespace gr::rendezvous
