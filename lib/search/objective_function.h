// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/markov_system.h"
#include "search/objective.h"

namespace gr::rendezvous {

//! The ETTR of a slow, Markov or trace model, or its chance of missing a deadline, as a
//! search needs it: often, and with its gradient.
class objective_function
{
public:
    objective_function(const channel_model& model, const objective& wanted);

    double min_p() const { return d_objective.min_p; }

    const channel_classes& classes() const { return d_classes; }

    //! Roughly the nanoseconds that one evaluation takes; infinite if it is out of reach.
    double cost(const channel_groups& groups) const;

    /*!
     * \param groups with each weight the square of the group's p
     * \param gradient set to the derivative by each group's weight
     */
    double evaluate(channel_groups groups, std::vector<double>& gradient);

private:
    double table_mean(const channel_groups& groups, std::vector<double>& gradient) const;
    double slow_mean(const channel_groups& groups, std::vector<double>& gradient) const;
    double nudged_miss(channel_groups& groups, std::vector<double>& gradient) const;
    double markov_mean(channel_groups& groups, std::vector<double>& gradient);

    channel_model d_model;
    const model_data& d_data;
    objective d_objective;
    channel_classes d_classes;
    chain_cache d_chains;
};

} // namespace gr::rendezvous
