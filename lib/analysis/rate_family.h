// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "analysis/factor_fit.h"
#include "analysis/ttr_tally.h"

#include <mutex>

namespace gr::rendezvous {

/*!
 * The distributions of TTR when every r is multiplied by a factor, in bins that are each
 * a quarter longer than the last. The last bin holds the censored trials, so neither they
 * nor a heavy tail need any care. A large model takes seconds to solve, so it is solved
 * only at nodes, as they are needed, and interpolated. From one node to the next, the
 * odds of a meeting in the best states grow by 2^(1/4).
 */
class rate_family
{
public:
    //! The model's distribution must be exact.
    rate_family(channel_model model, channel_weights weights, std::uint64_t max_slots);

    std::vector<double> counts(const ttr_tally& tally) const;
    std::vector<double> probabilities(double factor) const;

    //! By maximum likelihood, with the 95% interval of the likelihood ratio. Empty if the
    //! nodes could not meet at any factor, or the model cannot be solved at one that is
    //! tried.
    std::optional<factor_estimate> estimate(const ttr_tally& tally) const;

    //! For each bin, how strongly it speaks for a larger factor than 1. Empty if the
    //! model cannot be solved near 1.
    std::vector<double> scores() const;

    //! Fisher's, of one trial about the factor, at 1.
    double information() const;

private:
    double log_odds(double factor) const;
    double node_factor(int node) const;
    const std::vector<double>& survival_at(int node) const;

    channel_model d_model;
    channel_weights d_weights;
    std::vector<std::uint64_t> d_edges;
    double d_largest; //!< factor, at which the best states make a meeting sure
    double d_origin;  //!< the log odds at node 0
    int d_top_node = 0;
    mutable std::mutex d_mutex;
    mutable std::map<int, std::vector<double>> d_survival;
};

} // namespace gr::rendezvous
