// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/beacon_message.h"
#include "slots/delay_source.h"

#include <gnuradio/rendezvous/node_settings.h>
#include <optional>
#include <stdexcept>

namespace gr::rendezvous {

//! The most that one radio removes: 250 us, or 250 samples where that is longer.
inline std::int64_t longest_delay(double sample_rate)
{
    return std::max<std::int64_t>(250, std::llround(250e-6 * sample_rate));
}

//! "heard, but misaligned by X us"
std::string misaligned_by(double samples, double sample_rate);

/*!
 * Finds the delay of radios that cannot hear themselves.
 *
 * A follower keeps its slots on what it hears, so the leader hears it late by whatever
 * delay the two have not removed. The leader reports that round trip. Each node whose
 * radio asked for it takes its share, and the follower then repeats the report. A radio
 * that hears itself takes none: its own leakage would move out of the mini-slot in which
 * it is deaf, and onto the peer's beacons.
 */
class delay_agreement
{
public:
    explicit delay_agreement(const node_settings& settings) : d_settings(settings) {}

    //! This node's radio could not measure its delay.
    void ask() { d_asking = !d_round_trip; }

    std::int64_t share() const { return d_share; }
    delay_source source() const { return d_source; }

    void fill_in(timing_fields& message) const;

    /*!
     * The leader has heard a follower whose slot began \p offset samples after its own.
     * Returns whether the two are now aligned.
     */
    bool hear_follower(const timing_fields& message, double offset);

    void hear_leader(const timing_fields& message);

    //! By how many samples the slots are apart, if nothing more can be done about it.
    std::optional<double> misalignment() const { return d_misalignment; }

private:
    //! Returns whether that removes it.
    bool divide(std::int64_t round_trip, bool peer_is_asking);

    node_settings d_settings;
    bool d_asking = false;
    std::optional<std::int64_t> d_round_trip;
    std::int64_t d_share = 0;
    delay_source d_source = delay_source::unknown;
    std::optional<double> d_misalignment;
};

} // namespace gr::rendezvous
