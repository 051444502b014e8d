// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/ttr_law.h"

#include <map>

namespace gr::rendezvous {

//! A histogram of measured TTRs. Its size follows the distinct values, not the trials.
class ttr_tally
{
public:
    //! \p ttr is empty for a censored trial.
    void add(std::optional<std::uint64_t> ttr)
    {
        d_trials++;
        if (ttr) {
            d_met[*ttr]++;
        } else {
            d_censored++;
        }
    }

    std::uint64_t trials() const { return d_trials; }
    std::uint64_t censored() const { return d_censored; }

    //! Trials with no meeting in their first \p slots slots, up to the cut-off.
    std::uint64_t longer_than(std::uint64_t slots) const
    {
        std::uint64_t count = d_censored;
        for (auto entry = d_met.upper_bound(slots); entry != d_met.end(); ++entry) {
            count += entry->second;
        }
        return count;
    }

    //! The sample moments of min(TTR, max_slots).
    moments restricted_moments(std::uint64_t max_slots) const
    {
        moments sums{ 0.0, 0.0 };
        const auto count_in = [&](std::uint64_t slots, std::uint64_t trials) {
            const auto value = static_cast<double>(slots);
            sums.first += static_cast<double>(trials) * value;
            sums.second += static_cast<double>(trials) * value * value;
        };
        for (const auto& [slots, trials] : d_met) {
            count_in(slots, trials);
        }
        count_in(max_slots, d_censored);
        const auto n = static_cast<double>(d_trials);
        return { sums.first / n, sums.second / n };
    }

private:
    std::map<std::uint64_t, std::uint64_t> d_met;
    std::uint64_t d_trials = 0;
    std::uint64_t d_censored = 0;
};

} // namespace gr::rendezvous
