// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/burst_shaper.h"
#include "slots/radio_report.h"

#include <deque>
#include <utility>

namespace gr::rendezvous {

//! The bursts that the device has not yet accounted for.
class burst_ledger
{
public:
    void add(const burst_order& order)
    {
        constexpr std::size_t most = 4096;
        d_open.push_back({ order.slot,
                           order.padded_start() - channel_filter_reach,
                           order.start,
                           !order.tunes.empty() });
        if (d_open.size() > most) {
            d_open.pop_front();
        }
    }

    /*!
     * A report carries the time at which it arose, which for a late burst is after the
     * burst's own. Each burst since the last good one is taken to have been hit. A good
     * one is reported at its end, which its padding may put in the next slot.
     *
     * A device reports each packet of a late burst. The result is empty for those
     * repeats.
     */
    std::optional<radio_report> settle(std::int64_t at, std::optional<fault> problem)
    {
        radio_report settled{ problem, { at - 1, at } };
        settled.count = 0;
        const auto is_due = [&](const entry& burst) {
            return (problem ? burst.first : burst.start + beacon_samples / 2) < at;
        };
        for (; !d_open.empty() && is_due(d_open.front()); d_open.pop_front()) {
            const entry& burst = d_open.front();
            settled.span = { settled.count++ == 0 ? burst.slot.first : settled.span.first,
                             burst.slot.end };
            if (burst.tuned && problem == fault::late_burst) {
                settled.kind = fault::late_tune;
            }
        }
        const bool follows_fault = std::exchange(d_last_was_fault, problem.has_value());
        if (!problem) {
            return radio_report{ std::nullopt, { at, at } };
        }
        if (settled.count == 0 && follows_fault) {
            return std::nullopt;
        }
        settled.count = std::max<std::uint64_t>(settled.count, 1);
        return settled;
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
        std::int64_t first; //!< of its padding
        std::int64_t start;
        bool tuned;
    };

    std::deque<entry> d_open;
    bool d_last_was_fault = false;
};

} // namespace gr::rendezvous
