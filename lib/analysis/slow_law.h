// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "analysis/ttr_law.h"

namespace gr::rendezvous {

/*!
 * The slow model with independent channels. Given the states, TTR is geometric with
 * parameter A. Everything follows from E[exp(-s A)], which is a product over channels,
 * so no step sums over joint states.
 */
class slow_law : public ttr_law
{
public:
    slow_law(const matrix& state_probs,
             const std::vector<double>& r,
             const channel_groups& groups);

    //! The mean to about 1e-8, for a search. Adds \p share of its derivative by each
    //! group's weight to \p gradient.
    double mean_and_gradient(double share, std::vector<double>& gradient) const;

    moments raw_moments() const override;
    double survival(std::uint64_t slots) const override;
    double never_meet() const override;

private:
    struct term {
        double probability;
        double r;
    };

    //! Channels alike in weight and distribution.
    struct group {
        std::vector<term> terms;
        double weight;
        unsigned count;
    };

    //! The nodes s of the trapezoid rule in log s, up to where the transform vanishes.
    std::vector<double> nodes(double log_first, double step) const;

    template <class T>
    T laplace(T s) const;

    std::vector<group> d_groups;
    double d_least_chance = 0.0; //!< the smallest A that can occur
    double d_mean_chance = 0.0;
};

} // namespace gr::rendezvous
