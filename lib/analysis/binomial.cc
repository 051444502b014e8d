// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/binomial.h"

#include <boost/math/distributions/binomial.hpp>

namespace gr::rendezvous {

using boost::math::binomial;

std::array<double, 2> binomial_interval(double share, std::uint64_t trials, double risk)
{
    const auto n = static_cast<double>(trials);
    const double count = std::round(share * n);
    return { binomial::find_lower_bound_on_p(n, count, risk / 2),
             binomial::find_upper_bound_on_p(n, count, risk / 2) };
}

double binomial_quantile(double probability, std::uint64_t trials, double q)
{
    const auto n = static_cast<double>(trials);
    if (n * probability * (1.0 - probability) < 1e-3) {
        return std::round(n * probability);
    }
    return quantile(binomial(n, probability), q);
}

double
binomial_test(std::uint64_t count, std::uint64_t trials, std::array<double, 2> limits)
{
    const auto n = static_cast<double>(trials);
    const auto k = static_cast<double>(count);
    const double at_least =
        count == 0 ? 1.0 : cdf(complement(binomial(n, limits[1]), k - 1.0));
    return 2.0 * std::min(cdf(binomial(n, limits[0]), k), at_least);
}

} // namespace gr::rendezvous
