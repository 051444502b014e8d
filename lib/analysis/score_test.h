// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::rendezvous {

/*!
 * The two-sided p-value of the sum of the trials' scores. The scores are rounded to a few
 * whole numbers, so that the sum's distribution is exact, to 1e-10.
 * \param counts of trials in each bin, which has this probability and this score
 */
double score_test(const std::vector<double>& counts,
                  const std::vector<double>& probabilities,
                  const std::vector<double>& scores);

} // namespace gr::rendezvous
