// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/distribution_base.h"

#include <array>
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
        if (!ttr) {
            d_censored++;
        } else if (*ttr < d_short.size()) {
            d_short[*ttr]++;
        } else {
            d_long[*ttr]++;
        }
    }

    std::uint64_t trials() const { return d_trials; }
    std::uint64_t censored() const { return d_censored; }

    //! Trials with no meeting in their first \p slots slots, up to the cut-off.
    std::uint64_t longer_than(std::uint64_t slots) const
    {
        std::uint64_t count = d_censored;
        for_each([&](std::uint64_t ttr, std::uint64_t trials) {
            count += ttr > slots ? trials : 0;
        });
        return count;
    }

    //! The least TTR within which so many trials met; empty if fewer did.
    std::optional<std::uint64_t> ranked(std::uint64_t count) const
    {
        std::optional<std::uint64_t> found;
        std::uint64_t met = 0;
        for_each([&](std::uint64_t ttr, std::uint64_t trials) {
            met += trials;
            if (!found && met > 0 && met >= count) {
                found = ttr;
            }
        });
        return found;
    }

    std::optional<std::uint64_t> percentile(std::uint64_t percent) const
    {
        return ranked((d_trials * percent + 99) / 100);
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
        for_each(count_in);
        count_in(max_slots, d_censored);
        const auto n = static_cast<double>(d_trials);
        return { sums.first / n, sums.second / n };
    }

private:
    template <class Visitor>
    void for_each(Visitor visit) const
    {
        for (std::uint64_t ttr = 0; ttr < d_short.size(); ttr++) {
            visit(ttr, d_short[ttr]);
        }
        for (const auto& [ttr, trials] : d_long) {
            visit(ttr, trials);
        }
    }

    std::array<std::uint64_t, 256> d_short{}; //!< by TTR
    std::map<std::uint64_t, std::uint64_t> d_long;
    std::uint64_t d_trials = 0;
    std::uint64_t d_censored = 0;
};

} // namespace gr::rendezvous
