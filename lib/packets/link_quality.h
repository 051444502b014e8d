// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "held_link/link_user.h"
#include "packets/burst_modem.h"

#include <deque>

namespace gr::rendezvous {

//! Judges the channel by the peer's frames.
class link_quality
{
public:
    //! \param adapts the modulation follows the SNR, so a lower SNR costs rate
    explicit link_quality(bool adapts) : d_adapts(adapts) {}

    //! Forgets the last channel.
    void meet() { *this = link_quality(d_adapts); }

    //! \p beacon_snr_db is free of tones, so it is what another channel would give.
    void add(const std::vector<heard_frame>& burst, double beacon_snr_db);

    //! \param is_repeated a frame that is lost costs only its own time
    modulation best_modulation(bool is_repeated) const;

    //! Sets what the turns since the last call were worth.
    void report(link_use& use);

private:
    double worth_of(const heard_frame& heard, double beacon_snr_db) const;

    bool d_adapts;
    std::deque<double> d_recent_snr_db;
    std::optional<unsigned> d_last_count;
    unsigned d_damaged = 0; //!< frames since that one
    double d_turns = 0.0;
    double d_worth = 0.0;
};

} // namespace gr::rendezvous
