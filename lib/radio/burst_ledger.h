// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/radio_report.h"

#include <deque>

namespace gr::rendezvous {

//! The bursts that the device has not yet accounted for.
class burst_ledger
{
public:
    void add(const sample_range& slot, std::int64_t start, bool tuned)
    {
        constexpr std::size_t most = 4096;
        d_open.push_back({ slot, start, tuned });
        if (d_open.size() > most) {
            d_open.pop_front();
        }
    }

    /*!
     * A report carries the time at which it arose, which for a late burst is after the
     * burst's own. Each burst since the last good one is taken to have been hit. A good
     * one is reported at its end, which its padding may put in the next slot.
     */
    radio_report settle(std::int64_t at, std::optional<fault> problem)
    {
        std::optional<sample_range> span;
        bool tuned = false;
        const auto is_due = [&](const entry& burst) {
            return (problem ? burst.slot.first : burst.start + beacon_samples / 2) < at;
        };
        for (; !d_open.empty() && is_due(d_open.front()); d_open.pop_front()) {
            const entry& burst = d_open.front();
            span = sample_range{ span ? span->first : burst.slot.first, burst.slot.end };
            tuned |= burst.tuned;
        }
        if (!problem) {
            return { std::nullopt, { at, at } };
        }
        return { tuned && problem == fault::late_burst ? fault::late_tune : problem,
                 span.value_or(sample_range{ at - 1, at }) };
    }

    //! Gives up on them all. Empty if there were none.
    std::optional<radio_report> write_off()
    {
        if (d_open.empty()) {
            return std::nullopt;
        }
        return settle(d_open.back().slot.end, fault::underflow);
    }

private:
    struct entry {
        sample_range slot;
        std::int64_t start;
        bool tuned;
    };

    std::deque<entry> d_open;
};

} // namespace gr::rendezvous
