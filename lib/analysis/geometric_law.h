// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/ttr_law.h"

namespace gr::rendezvous {

//! Every slot succeeds with the same chance, independently: the fast model.
class geometric_law : public ttr_law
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

} // namespace gr::rendezvous
