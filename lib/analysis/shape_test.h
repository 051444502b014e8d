// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::rendezvous {

/*!
 * The chance that the binomial test at any of several times has a p-value of \p least_p
 * or less. The tests share their trials, so that is well under Bonferroni's bound, which
 * is returned only where the difference cannot matter or would take long to find.
 * \param survival the probabilities of outlasting the times, in order
 */
double
shape_test(const std::vector<double>& survival, std::uint64_t trials, double least_p);

} // namespace gr::rendezvous
