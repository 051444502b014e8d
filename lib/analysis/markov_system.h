// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "analysis/distribution_base.h"
#include "analysis/lumped_chain.h"

#include <map>

namespace gr::rendezvous {

//! The size of the joint chain, before rare states are left out; infinite if a group is
//! too large to lump.
double joint_states(const model_data& model, const channel_groups& groups);

//! Whether the r of any of these channels can differ from one slot to the next.
bool any_varies(const model_data& model, const channel_groups& groups);

//! Lumped chains by first channel and count. A search meets the same ones many times.
using chain_cache = std::map<std::pair<std::size_t, std::size_t>, lumped_chain>;

/*!
 * The joint chain of all channels, stopped at the first meeting.
 *
 * With D the diagonal of failure probabilities 1 - A, P the Kronecker product of the
 * chains in the scaling of lumped_chain, K = D^(1/2) P D^(1/2) and v = D^(1/2) sqrt(pi),
 * P(TTR > t) = v' K^(t-1) v. The matrices are never formed.
 */
class markov_system
{
public:
    //! \p cache must outlive the system.
    markov_system(const model_data& model,
                  const channel_groups& groups,
                  chain_cache& cache);

    //! The vector v.
    Eigen::VectorXd start() const { return d_root_failure.cwiseProduct(d_root_pi); }

    //! Sets \p result to (I - K) x.
    void apply(const Eigen::VectorXd& x, Eigen::VectorXd& result);

    bool symmetric() const;

    //! The derivative of the ETTR by each group's weight, given y = (I - K)^-1 v. The
    //! system must be symmetric.
    std::vector<double> gradient(const Eigen::VectorXd& y) const;

private:
    std::vector<const lumped_chain*>
        d_chains; //!< the first varies fastest in a joint state
    Eigen::VectorXd d_root_pi;
    Eigen::VectorXd d_chance; //!< A
    Eigen::VectorXd d_root_failure;
    Eigen::VectorXd d_moved;
};

} // namespace gr::rendezvous
