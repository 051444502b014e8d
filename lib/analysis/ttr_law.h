// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/ttr_distribution.h>
#include <cmath>
#include <limits>

namespace gr::rendezvous {

constexpr double infinity = std::numeric_limits<double>::infinity();

struct moments {
    double first = infinity;
    double second = infinity;
};

//! The distribution of TTR under one kind of model.
class ttr_law
{
public:
    virtual ~ttr_law() = default;

    virtual moments raw_moments() const = 0;

    //! P(TTR > slots), for slots >= 1.
    virtual double survival(std::uint64_t slots) const = 0;

    virtual double never_meet() const = 0;
};

const ttr_law& law_of(const ttr_distribution& distribution);

//! (1 - chance)^slots, accurate for a tiny chance.
inline double all_fail(double chance, std::uint64_t slots)
{
    const auto count = static_cast<double>(slots);
    return chance < 0.5 ? std::exp(count * std::log1p(-chance))
                        : std::pow(1.0 - chance, count);
}

/*!
 * The chance that both nodes are on each channel and able to hear. In a slot with states
 * x they meet with probability A = sum of weight[i] r(x[i]), and every law is a function
 * of these weights.
 */
using channel_weights = std::vector<double>;

} // namespace gr::rendezvous
