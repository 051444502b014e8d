// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <functional>
#include <vector>

namespace gr::rendezvous {

//! Rarer bins are lost in a distribution's own error.
constexpr double least_bin_probability = 1e-13;

struct factor_estimate {
    double factor;
    std::array<double, 2> interval;
};

using bins_by_factor = std::function<std::vector<double>(double)>;

/*!
 * The likeliest factor up to \p largest, and the 95% interval of the likelihood ratio. It
 * asks for \p probabilities far from a factor of 1 only if the trials call for that.
 * \param counts of trials in each bin, of which the last has those that did not meet
 */
factor_estimate
fit_factor(bins_by_factor probabilities, std::vector<double> counts, double largest);

} // namespace gr::rendezvous
