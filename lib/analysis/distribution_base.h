// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/ttr_distribution.h>
#include <cmath>
#include <limits>

namespace gr::rendezvous {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

struct moments {
    double first = infinity;
    double second = infinity;
};

struct ttr_estimate;

//! The distribution of TTR under one kind of model.
class distribution_base
{
public:
    virtual ~distribution_base() = default;

    virtual moments raw_moments() const = 0;

    //! P(TTR > slots), for slots >= 1.
    virtual double survival(std::uint64_t slots) const = 0;

    virtual double never_meet() const = 0;

    //! Null for an exact distribution.
    virtual const ttr_estimate* estimate() const { return nullptr; }

    static const distribution_base& of(const ttr_distribution& distribution)
    {
        return *distribution.d_distribution;
    }

    static ttr_distribution publish(std::shared_ptr<const distribution_base> distribution)
    {
        return ttr_distribution(std::move(distribution));
    }
};

using distribution_ptr = std::shared_ptr<const distribution_base>;

//! (1 - chance)^slots, accurate for a tiny chance.
inline double all_fail(double chance, std::uint64_t slots)
{
    const auto count = static_cast<double>(slots);
    return chance < 0.5 ? std::exp(count * std::log1p(-chance))
                        : std::pow(1.0 - chance, count);
}

} // namespace gr::rendezvous
