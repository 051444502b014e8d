// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/distribution_base.h"

namespace gr::rendezvous {

//! Every slot succeeds with the same chance, independently: the fast model.
class geometric_distribution final : public distribution_base
{
public:
    explicit geometric_distribution(double chance) : d_chance(std::min(chance, 1.0)) {}

    moments raw_moments() const override
    {
        if (d_chance == 0.0) {
            return {};
        }
        return { 1.0 / d_chance, (2.0 - d_chance) / d_chance / d_chance };
    }

    double survival(std::uint64_t slots) const override
    {
        return all_fail(d_chance, slots);
    }

    double never_meet() const override { return d_chance == 0.0 ? 1.0 : 0.0; }

private:
    double d_chance;
};

//! One of several distributions, chosen at the start of the trial: correlated slow
//! channels.
template <class Law>
class mixture_distribution : public distribution_base
{
public:
    void add(double probability, Law distribution)
    {
        if (probability > 0.0) {
            d_parts.emplace_back(probability, std::move(distribution));
        }
    }

    moments raw_moments() const override
    {
        return { average([](const Law& distribution) {
                     return distribution.raw_moments().first;
                 }),
                 average([](const Law& distribution) {
                     return distribution.raw_moments().second;
                 }) };
    }

    double survival(std::uint64_t slots) const override
    {
        return average(
            [slots](const Law& distribution) { return distribution.survival(slots); });
    }

    double never_meet() const override
    {
        return average([](const Law& distribution) { return distribution.never_meet(); });
    }

private:
    template <class Quantity>
    double average(Quantity quantity) const
    {
        double sum = 0.0;
        for (const auto& [probability, distribution] : d_parts) {
            sum += probability * quantity(distribution);
        }
        return sum;
    }

    std::vector<std::pair<double, Law>> d_parts;
};

} // namespace gr::rendezvous
