// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/summary.h>

namespace gr::rendezvous {

//! The mean TTR in stretches of trials, each as long as all before it.
class learning_tally
{
public:
    void add(std::uint64_t slots)
    {
        constexpr std::uint64_t shortest = 10;
        if (d_sums.empty() ||
            d_sums.back().trials == std::max(shortest, d_sums.back().first_trial)) {
            d_sums.push_back({ d_trials, 0, 0.0 });
        }
        d_trials++;
        d_sums.back().trials++;
        d_sums.back().mean_ttr += static_cast<double>(slots);
    }

    //! A last stretch that is under half the one before is counted with it.
    std::vector<learning_point> curve() const
    {
        std::vector<learning_point> points = d_sums;
        if (const std::size_t n = points.size();
            n > 1 && 2 * points[n - 1].trials < points[n - 2].trials) {
            points[n - 2].trials += points[n - 1].trials;
            points[n - 2].mean_ttr += points[n - 1].mean_ttr;
            points.pop_back();
        }
        for (learning_point& point : points) {
            point.mean_ttr /= static_cast<double>(point.trials);
        }
        return points;
    }

private:
    std::vector<learning_point> d_sums; //!< with sums in place of means
    std::uint64_t d_trials = 0;
};

} // namespace gr::rendezvous
