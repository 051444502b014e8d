// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/markov_system.h"
#include "analysis/worst_jam.h"
#include "search/objective.h"

namespace gr::rendezvous {

//! The ETTR of a model, or its chance of missing a deadline, as a
//! search needs it: often, and with its gradient.
class objective_function
{
public:
    objective_function(const channel_model& model, const objective& wanted);

    double min_p() const { return d_objective.min_p; }
    const crowding& crowd() const { return d_objective.crowd; }
    std::size_t jammed() const { return d_objective.jammed; }

    const channel_classes& classes() const { return d_classes; }

    //! Roughly the nanoseconds that one evaluation takes; infinite if it is out of reach.
    double cost(const channel_groups& groups) const;

    /*!
     * \param groups with each weight the crowding's for the group's p
     * \param gradient set to the derivative by each group's weight
     */
    double evaluate(channel_groups groups, std::vector<double>& gradient);

    struct worst_case {
        double value;
        double smoothed;
    };

    /*!
     * The same against the jammer. The worst case has kinks where two jams do equal harm,
     * so the gradient is that of a norm over the jams, whose order is \p sharpness.
     */
    worst_case evaluate_jammed(const channel_groups& groups,
                               double sharpness,
                               std::vector<double>& gradient);

    //! How many evaluations that takes.
    std::size_t jam_count(const channel_groups& groups) const
    {
        return jams(groups).counts.size();
    }

private:
    jam_options jams(const channel_groups& groups) const;
    double fast_mean(const channel_groups& groups, std::vector<double>& gradient) const;
    double table_mean(const channel_groups& groups, std::vector<double>& gradient) const;
    double slow_mean(const channel_groups& groups, std::vector<double>& gradient) const;
    double nudged_miss(channel_groups& groups, std::vector<double>& gradient) const;
    double markov_mean(channel_groups& groups, std::vector<double>& gradient);

    channel_model d_model;
    const model_data& d_data;
    objective d_objective;
    channel_classes d_classes;
    std::vector<double> d_mean_r;
    chain_cache d_chains;
};

} // namespace gr::rendezvous
