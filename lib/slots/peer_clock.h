// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::rendezvous {

//! The other node's slots, as they fall on this node's samples.
class peer_clock
{
public:
    /*!
     * \param slack samples by which a slot may be off and still line up
     * \param least_baseline slots over which the drift outweighs timing noise
     */
    peer_clock(std::int64_t length, std::int64_t slack, std::int64_t least_baseline)
        : d_length(static_cast<double>(length)),
          d_slack(static_cast<double>(slack)),
          d_least_baseline(least_baseline),
          d_period(d_length)
    {
    }

    //! A slot of the peer's began at \p start, and had this \p number if it said.
    void observe(double start, std::optional<std::int64_t> number)
    {
        if (!d_latest) {
            d_first = start;
        } else {
            const std::int64_t elapsed = slots_to(start);
            d_slots += elapsed;
            if (d_number) {
                *d_number += elapsed;
            }
        }
        d_latest = start;
        if (number) {
            d_number = number;
        }
        if (d_slots >= d_least_baseline) {
            d_period = (start - d_first) / static_cast<double>(d_slots);
        }
    }

    //! The receiver now takes its samples this much later, so the peer seems earlier.
    void delay_receiver(double samples)
    {
        if (d_latest) {
            d_first -= samples;
            *d_latest -= samples;
        }
    }

    //! How long a slot from \p start must be to end with one of the peer's. It is
    //! stretched rather than cut by more than its guard.
    std::int64_t slot_length(std::int64_t start) const
    {
        if (!d_latest) {
            return std::llround(d_length);
        }
        const double slots = std::ceil(
            (static_cast<double>(start) + d_length - d_slack + 1.0 - *d_latest) /
            d_period);
        return std::llround(*d_latest + slots * d_period) - start;
    }

    //! The start of the peer's slot that is nearest \p sample. It must have been heard.
    double nearest_start(double sample) const
    {
        return *d_latest + static_cast<double>(slots_to(sample)) * d_period;
    }

    //! Whether a slot from \p start lines up with one of the peer's.
    bool lines_up(std::int64_t start) const
    {
        const auto at = static_cast<double>(start);
        return d_latest && std::abs(at - nearest_start(at)) < d_slack;
    }

    //! The peer's number for the slot nearest \p start, once it has begun to count.
    std::optional<std::int64_t> number(std::int64_t start) const
    {
        return d_number ? std::optional(*d_number + slots_to(static_cast<double>(start)))
                        : std::nullopt;
    }

private:
    std::int64_t slots_to(double start) const
    {
        return std::llround((start - *d_latest) / d_period);
    }

    double d_length;
    double d_slack;
    std::int64_t d_least_baseline;
    double d_period;
    double d_first = 0.0;
    std::optional<double> d_latest;
    std::int64_t d_slots = 0;             //!< from the first to the latest
    std::optional<std::int64_t> d_number; //!< of the latest
};

} // namespace gr::rendezvous
