// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/lumped_chain.h"
#include "analysis/ttr_law.h"

namespace gr::rendezvous {

//! Channels alike in their chain and their weight.
struct channel_group {
    double weight;
    std::vector<std::size_t> channels;
};

//! Groups the channels that are in use.
std::vector<channel_group> group_channels(const model_data& model,
                                          const channel_weights& weights);

//! Whether the joint chain of these groups is small enough to solve.
bool is_tractable(const model_data& model, const std::vector<channel_group>& groups);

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
    markov_system(const model_data& model, const std::vector<channel_group>& groups);

    //! The vector v.
    Eigen::VectorXd start() const { return d_root_failure.cwiseProduct(d_root_pi); }

    //! Sets \p result to (I - K) x.
    void apply(const Eigen::VectorXd& x, Eigen::VectorXd& result);

    bool symmetric() const;

private:
    std::vector<lumped_chain> d_chains; //!< the first varies fastest in a joint state
    Eigen::VectorXd d_root_pi;
    Eigen::VectorXd d_chance; //!< A
    Eigen::VectorXd d_root_failure;
    Eigen::VectorXd d_moved;
};

} // namespace gr::rendezvous
