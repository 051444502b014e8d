// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/distribution_base.h"
#include "search/objective.h"

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

//! The channels by falling E[r].
std::vector<std::size_t> best_first(const channel_model& model);

//! \throws std::invalid_argument if no policy can meet it
void check_objective(const channel_model& model, const objective& wanted);

//! \throws std::invalid_argument if the settings do not suit the model
objective objective_in(const channel_model& model,
                       const node_settings& settings,
                       const emulator_settings& network,
                       std::uint64_t deadline,
                       double min_p);

//! The ETTR, or the chance of missing the deadline.
double score(const channel_model& model, const objective& wanted, const policy& hopping);

//! Gives every channel \p min_p, and its share of what is left.
policy from_shares(std::vector<double> shares, double min_p, const std::string& name);

//! The policy itself if it keeps to min_p, and otherwise its mixture with uniform
//! hopping.
policy floored(const policy& hopping, const objective& wanted);

//! What policy::optimal finds, for any objective.
policy search_for(const channel_model& model,
                  const objective& wanted,
                  const std::vector<policy>& rivals);

//! Where a local search from this policy ends.
policy
polished(const channel_model& model, const objective& wanted, const policy& hopping);

//! The best policy for two nodes in the fast model, against the informed jammer.
//! docs/proofs.md has the argument.
policy fast_optimum(const channel_model& model, std::size_t jammed);

//! Whether that, raised to min_p, is the optimum.
inline bool has_known_optimum(const channel_model& model, const objective& wanted)
{
    return model.kind() == dynamics::fast && wanted.crowd.is_empty() &&
           (wanted.jammed == 0 || wanted.min_p == 0.0);
}

//! The policy with the least score, under a new name. Of equals, the one with the least
//! ETTR, then the one less likely never to meet, and then the first.
policy best_of(const channel_model& model,
               const objective& wanted,
               const std::vector<policy>& policies,
               const std::string& name);

} // namespace gr::rendezvous
