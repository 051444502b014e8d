// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "experiment/pair_formula.h"
#include "simulation/network_simulator.h"
#include "simulation/slot_simulator.h"

#include <functional>

namespace gr::rendezvous {

//! The run of nodes with the ids from 1 up, at the level of slots. An informed jammer has
//! yet to choose.
//! \throws std::invalid_argument
run_description simulated_run(const channel_model& model,
                              const policy& hopping,
                              const node_settings& settings,
                              const emulator_settings& emulator,
                              const std::optional<policy>& peer_policy);

//! \p run under \p model, with none of the same draws.
run_description with_other_draws(run_description run, const channel_model& model);

/*!
 * The distribution of TTR of a run's nodes, which have their code and do not learn.
 * \throws std::runtime_error if a custom algorithm fails or is too slow, or \p
 * should_stop
 */
ttr_estimate estimate_run(const run_description& run,
                          const channel_model& model,
                          const std::function<bool()>& should_stop = {});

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

//! The formula's where there is one, and otherwise that estimate.
ttr_distribution distribution_of(const run_description& run, const channel_model& model);

} // namespace gr::rendezvous
