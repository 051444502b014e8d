// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/sort/pdqsort/pdqsort.hpp>
#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::rendezvous {

//! Levels in dB, in rising order. A reading on a limit belongs to the range below it.
class level_list
{
public:
    explicit level_list(std::vector<float> levels = {}) : d_levels(std::move(levels))
    {
        boost::sort::pdqsort_branchless(d_levels.begin(), d_levels.end());
    }

    double count(double above = -HUGE_VAL, double up_to = HUGE_VAL) const
    {
        return static_cast<double>(
            std::max<std::ptrdiff_t>(0, after(up_to) - after(above)));
    }

    //! Of the levels in a range; NaN if it has none.
    double quantile(double share, double above = -HUGE_VAL, double up_to = HUGE_VAL) const
    {
        const double size = count(above, up_to);
        if (size == 0.0) {
            return NAN;
        }
        const double place = share * (size - 1.0);
        const auto low = after(above) + static_cast<std::ptrdiff_t>(place);
        const double beyond = place - std::floor(place);
        return beyond > 0.0 ? low[0] + beyond * (low[1] - low[0]) : low[0];
    }

    //! The lowest level over \p level; NaN if there is none.
    double next(double level) const { return quantile(0.0, level); }

    //! The step in which the levels are given, if it is that coarse, up to \p most.
    double resolution(double most) const
    {
        for (std::size_t k = 1; k < d_levels.size(); k++) {
            const double gap = d_levels[k] - d_levels[k - 1];
            most = gap > 0.0 ? std::min(most, gap) : most;
        }
        return most;
    }

private:
    std::vector<float>::const_iterator after(double level) const
    {
        return std::upper_bound(d_levels.begin(), d_levels.end(), level);
    }

    std::vector<float> d_levels;
};

} // namespace gr::rendezvous
