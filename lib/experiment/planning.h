// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/distribution_base.h"
#include "log/run_description.h"

#include <gnuradio/rendezvous/experiment.h>

// What is chosen before a run. The exported functions are for the bindings, and are not
// part of the API.
namespace gr::rendezvous {

struct experiment::parts {
    run_description run;    //!< with all that was chosen
    node_settings settings; //!< the first node's, with the id that was given
    std::vector<std::string> warnings;

    //! As formula_for(), but found only once.
    distribution_ptr formula() const;
    mutable std::shared_ptr<distribution_ptr> found_formula = nullptr;
};

const experiment::parts& parts_of(const experiment& checked);

/*!
 * The two nodes that formulas and blind policies are about: a network's first two. Where
 * trials end otherwise, they are two of a clique that is as crowded as the busiest node.
 * Their slots are aligned, and any jammer is taken for the informed one.
 */
RENDEZVOUS_API emulator_settings nearest_pair(emulator_settings network);

//! The distribution for that pair, with blind policies that visit the channels as often
//! as these do.
RENDEZVOUS_API ttr_distribution pair_distribution(const channel_model& model,
                                                  const policy& hopping,
                                                  const node_settings& settings,
                                                  const emulator_settings& network,
                                                  const policy& peer_policy);

//! That, with no jammer that moves. It tells how long a run will take.
RENDEZVOUS_API ttr_distribution rough_distribution(const experiment& checked);

//! A round cut-off that almost no trial reaches, of those that can end.
//! It may add a warning to the plan.
std::int64_t default_max_slots(experiment::parts& plan, level at);

//! For an experiment whose settings do not say.
RENDEZVOUS_API duplex default_duplex(level at, bool is_protocol);

//! The default on a radio, which is about 50 ms.
RENDEZVOUS_API std::int64_t radio_lead_slots(const node_settings& node);

//! Checks the settings. Returns the informed jammer's channels, and any warning of them.
RENDEZVOUS_API std::pair<std::vector<std::int64_t>, std::string>
informed_choice(const channel_model& model,
                const policy& hopping,
                const node_settings& settings,
                const emulator_settings& emulator,
                const policy& peer_policy,
                level at);

} // namespace gr::rendezvous
