// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/ttr_law.h"

namespace gr::rendezvous {

//! Every slot succeeds with the same chance, independently: the fast model.
class geometric_law final : public ttr_law
{
public:
    explicit geometric_law(double chance) : d_chance(std::min(chance, 1.0)) {}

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

//! One of several laws, chosen at the start of the trial: correlated slow channels.
template <class Law>
class mixture_law : public ttr_law
{
public:
    void add(double probability, Law law)
    {
        if (probability > 0.0) {
            d_parts.emplace_back(probability, std::move(law));
        }
    }

    moments raw_moments() const override
    {
        return { average([](const Law& law) { return law.raw_moments().first; }),
                 average([](const Law& law) { return law.raw_moments().second; }) };
    }

    double survival(std::uint64_t slots) const override
    {
        return average([slots](const Law& law) { return law.survival(slots); });
    }

    double never_meet() const override
    {
        return average([](const Law& law) { return law.never_meet(); });
    }

private:
    template <class Quantity>
    double average(Quantity quantity) const
    {
        double sum = 0.0;
        for (const auto& [probability, law] : d_parts) {
            sum += probability * quantity(law);
        }
        return sum;
    }

    std::vector<std::pair<double, Law>> d_parts;
};

} // namespace gr::rendezvous
