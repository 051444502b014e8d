// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/burst_modem.h"
#include "packets/packet_joiner.h"
#include "packets/packet_queue.h"

#include <gnuradio/rendezvous/node_settings.h>

namespace gr::rendezvous {

/*!
 * One end of a link of packets: what goes into each burst, and what comes out of the
 * peer's. No packet is sent twice.
 *
 * Each frame says which modulation its sender would like, and how many of the listener's
 * packets it has accounted for. An end with nothing to send goes on sending status frames
 * until the peer has accounted for all, so that the last losses are counted too. It also
 * sends one when the peer asks, or has its requested modulation wrong.
 */
class packet_link
{
public:
    packet_link(const node_settings& settings,
                modulation chosen,
                std::size_t queue_bytes,
                std::uint16_t session);

    packet_queue& outgoing() { return d_outgoing; }
    const packet_queue& outgoing() const { return d_outgoing; }
    const packet_joiner& incoming() const { return d_incoming; }

    //! Up to \p samples long, and empty if there is nothing to say.
    std::vector<gr_complex> next_burst(int samples);

    struct news : packet_joiner::news {
        std::optional<heard_frame> damaged; //!< one such frame, if there were any
        bool peer_has_missed = false;
    };
    news hear(const std::vector<gr_complex>& burst);

    //! Tells the peer that no more packets will come. Call it once all have been cut.
    void end();
    bool has_ended() const { return d_has_ended; }

    //! Returns the last bursts, which tell the peer that no one listens here any more.
    std::vector<std::vector<gr_complex>> leave();
    bool has_left() const { return d_has_left; }
    bool peer_has_left() const { return d_peer_has_left; }

    //! The peer has accounted for every packet, and for any end.
    bool is_confirmed() const;
    //! It has not, and is no longer asked to.
    bool has_given_up() const { return !is_confirmed() && d_asks_left == 0; }

private:
    std::vector<gr_complex> status_burst();
    byte_string header(bool asks) const;
    modulation requested_modulation() const;
    modulation modulation_for(int samples) const;
    void note_quality(const heard_frame& frame);

    modulation d_chosen;
    std::int64_t d_patience; //!< in status frames
    std::uint16_t d_session;
    burst_modem d_modem;
    packet_queue d_outgoing;
    packet_joiner d_incoming;

    std::deque<double> d_recent_snr_db;
    modulation d_peer_request = modulation::bpsk;
    std::uint16_t d_peer_accounted = 0;
    std::int64_t d_asks_left = 0;
    bool d_reply_due = false;
    bool d_has_ended = false;
    bool d_has_left = false;
    bool d_peer_has_left = false;
};

} // namespace gr::rendezvous
