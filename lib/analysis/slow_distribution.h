// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "analysis/distribution_base.h"

#include <complex>

namespace gr::rendezvous {

/*!
 * The slow model with independent channels. Given the states, TTR is geometric with
 * parameter A. Everything follows from E[exp(-s A)], which is a product over channels,
 * so no step sums over joint states.
 */
class slow_distribution : public distribution_base
{
public:
    slow_distribution(const matrix& state_probs,
                      const std::vector<double>& r,
                      const channel_groups& groups);
    slow_distribution(const matrix& state_probs,
                      const std::vector<double>& r,
                      const packed_groups& groups,
                      const channel_weights& weights);

    //! The mean to about 1e-9, for a search. Adds \p share of its derivative by each
    //! group's weight to \p gradient.
    double mean_and_gradient(double share, std::vector<double>& gradient) const;

    //! P(TTR > slots). Adds \p share of its derivatives to \p gradient, if there is one.
    double survival_and_gradient(std::uint64_t slots,
                                 double share,
                                 std::vector<double>* gradient) const;

    moments raw_moments() const override;
    double survival(std::uint64_t slots) const override;
    double never_meet() const override;

private:
    slow_distribution(const std::vector<double>& r, std::size_t groups);
    void set_group(std::size_t group,
                   const std::vector<double>& probs,
                   double weight,
                   unsigned count);

    //! E[exp(-s A)].
    std::complex<double> laplace(std::complex<double> s) const;

    //! Adds the real part of \p factor times its derivative by each group's weight.
    void add_laplace_slopes(std::complex<double> s,
                            std::complex<double> factor,
                            std::vector<double>& slopes) const;

    //! The first node of a trapezoid rule in log s, and the sum over those below it.
    struct rule_start {
        double s;
        double sum;
    };
    template <int PerOctave>
    rule_start start_at(double log_first) const;

    //! Whether nothing counts beside \p sum once the transform has fallen to this.
    bool is_spent(double transform, double sum) const;
    double last_node() const;

    /*!
     * Calls visit(s, product, spent, factors) at each node from \p first, for as long as
     * it returns true. For \p count groups from \p group on, product is their part of
     * E[exp(-s A)], factors is one channel's part of that for each, and spent is
     * 1 - exp(-s chance) for each of their terms.
     */
    template <int PerOctave, class States, class Count, class Visitor>
    void walk(
        double first, States states, std::size_t group, Count count, Visitor visit) const;

    //! The two sizes are numbers, or std::integral_constant.
    template <class States, class Count>
    double
    mean_and_gradient(States states, Count groups, double share, double* gradient) const;

    std::vector<double> d_r;
    std::vector<unsigned> d_counts; //!< of channels in each group
    std::vector<double> d_weights;
    std::vector<double>
        d_probs; //!< one term for each state of each group: [state][group]
    double d_least_chance = 0.0; //!< the smallest A that can occur
    double d_mean_chance = 0.0;
};

} // namespace gr::rendezvous
