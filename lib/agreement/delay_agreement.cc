// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/delay_agreement.h"

#include "model/checks.h"

#include <cmath>

namespace gr::rendezvous {

std::string misaligned_by(double samples, double sample_rate)
{
    return "heard, but misaligned by " + show(std::round(1e6 * samples / sample_rate)) +
           " us";
}

void delay_agreement::fill_in(timing_fields& message) const
{
    message.needs_delay = d_asking;
    message.has_round_trip = d_round_trip.has_value();
    message.round_trip =
        d_round_trip ? *d_round_trip + timing_fields::round_trip_bias : 0;
}

bool delay_agreement::hear_follower(const timing_fields& message, double offset)
{
    // Only the place within a slot shows, and a delay is not negative.
    const auto slot = static_cast<double>(d_settings.slot_samples());
    const auto guard = static_cast<double>(d_settings.guard_samples);
    offset -= slot * std::floor((offset + guard) / slot);

    if (!d_round_trip) {
        if (divide(std::llround(offset), message.needs_delay) && message.needs_delay) {
            return false;
        }
        offset -= static_cast<double>(d_share);
    } else if (message.needs_delay && !message.has_round_trip) {
        return false;
    }
    const bool aligned = std::abs(offset) < guard / 2;
    d_misalignment = aligned ? std::nullopt : std::optional(offset);
    return aligned;
}

void delay_agreement::hear_leader(const timing_fields& message)
{
    if (message.has_round_trip && !d_round_trip &&
        !divide(static_cast<std::int64_t>(message.round_trip) -
                    timing_fields::round_trip_bias,
                message.needs_delay)) {
        d_misalignment = *d_round_trip;
    }
}

bool delay_agreement::divide(std::int64_t round_trip, bool peer_is_asking)
{
    d_round_trip = round_trip;
    const int askers = (d_asking ? 1 : 0) + (peer_is_asking ? 1 : 0);
    const std::int64_t slack = d_settings.guard_samples / 2;
    if (round_trip <= -slack ||
        round_trip >= askers * longest_delay(d_settings.sample_rate) + slack) {
        return false;
    }
    if (d_asking) {
        d_share = std::max<std::int64_t>(round_trip, 0) / askers;
        d_source = peer_is_asking ? delay_source::both_radios : delay_source::peer;
    }
    return true;
}

} // namespace gr::rendezvous
