// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "analysis/ttr_law.h"

#include <complex>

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

    //! The mean to about 1e-9, for a search. Adds \p share of its derivative by each
    //! group's weight to \p gradient.
    double mean_and_gradient(double share, std::vector<double>& gradient) const;

    moments raw_moments() const override;
    double survival(std::uint64_t slots) const override;
    double never_meet() const override;

private:
    //! E[exp(-s A)].
    std::complex<double> laplace(std::complex<double> s) const;

    /*!
     * Calls visit(s, value, spent, factors) at each node of the trapezoid rule in log s.
     * The value is s E[exp(-s A)], spent is 1 - exp(-s chance) for each term, and factors
     * is one channel's part of the product for each group.
     * \returns the sum of the values, and of those at the nodes below the first
     */
    template <int PerOctave, class Visitor>
    double integrate(double log_first, Visitor visit) const;

    std::vector<double> d_r;
    std::vector<unsigned> d_counts; //!< of channels in each group
    // One term for each state of each group: [state][group].
    std::vector<double> d_probs;
    std::vector<double> d_chances; //!< weight times r
    double d_least_chance = 0.0;   //!< the smallest A that can occur
    double d_mean_chance = 0.0;
};

} // namespace gr::rendezvous
