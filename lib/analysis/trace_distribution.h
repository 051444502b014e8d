// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/distribution_base.h"

namespace gr::rendezvous {

//! A loop of slots with known chances of meeting, entered at a random one.
class trace_distribution : public distribution_base
{
public:
    explicit trace_distribution(std::vector<double> chances);

    moments raw_moments() const override;
    double survival(std::uint64_t slots) const override;
    double never_meet() const override { return d_lap_hazard == 0.0 ? 1.0 : 0.0; }

    //! The mean. Sets \p slopes to its derivative by the chance of each slot.
    double mean_and_slopes(std::vector<double>& slopes) const;

private:
    //! Solves x[t] = cost[t] + (1 - chance[t]) x[t + direction] around the loop.
    std::vector<double> accumulate(const std::vector<double>& cost, int direction) const;

    std::vector<double> d_chances;
    std::vector<double> d_hazards; //!< the sum of -log(1 - chance) before each slot
    double d_lap_hazard = 0.0;
};

} // namespace gr::rendezvous
