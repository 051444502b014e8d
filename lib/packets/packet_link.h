// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/link_quality.h"
#include "packets/packet_joiner.h"
#include "packets/transfer.h"

#include <gnuradio/rendezvous/node_settings.h>

namespace gr::rendezvous {

struct planned_frame {
    byte_string bytes;
    modulation name;
    int samples;
};

/*!
 * One end of a link of packets: what goes into each burst, and what comes out of the
 * peer's. Plain packets go once, as pieces. Reliable ones go through the transfer.
 *
 * Each frame says which modulation its sender would like, and how many of the listener's
 * plain packets it has accounted for. An end with nothing to send goes on sending status
 * frames until the peer has accounted for all, so that the last losses are counted too.
 * It also sends one when the peer asks, or has its requested modulation wrong.
 */
class packet_link
{
public:
    //! \p seed gives the numbers by which the peer tells this end from an earlier one.
    packet_link(const node_settings& settings,
                modulation chosen,
                std::size_t queue_bytes,
                std::uint32_t seed);

    packet_queue& outgoing() { return d_outgoing; }
    const packet_queue& outgoing() const { return d_outgoing; }
    const packet_joiner& incoming() const { return d_incoming; }
    transfer& reliable() { return d_transfer; }
    const transfer& reliable() const { return d_transfer; }

    //! Call at the end of each of the node's slots.
    link_use pass_slot(const link_news& news);

    //! For a burst of up to \p samples; none if there is nothing to say.
    std::vector<planned_frame> next_frames(int samples);

    struct news : packet_joiner::news {
        std::optional<heard_frame> damaged; //!< one such frame, if there were any
        bool peer_has_missed = false;
    };
    news hear(const std::vector<heard_frame>& burst,
              std::uint32_t node_id,
              double beacon_snr_db);

    //! Nothing waits, and the peer has all that is reliable.
    bool has_sent_all() const;

    //! Tells the peer that no more packets will come. Call it once it has sent all.
    void end();
    bool has_ended() const { return d_has_ended; }

    //! The end of a reliable stream is not confirmed until the program has read it all.
    void set_read(bool has_read_all) { d_has_read_all = has_read_all; }
    bool has_taken_all() const;

    //! Fails the transfer if the peer has left in the middle. Call it after any end().
    void check_parting();

    //! Drops a transfer that has failed, to be ready for another.
    void renew()
    {
        d_transfer.renew();
        d_peer_has_left = false;
    }

    double seconds() const { return d_node.seconds; }

    //! Returns the last bursts, which tell the peer that no one listens here any more.
    std::vector<planned_frame> leave();
    bool has_left() const { return d_has_left; }
    bool peer_has_left() const { return d_peer_has_left; }

    //! The peer has accounted for every plain packet, and for any end.
    bool is_confirmed() const;
    //! It has not, and is no longer asked to.
    bool has_given_up() const;

private:
    planned_frame status_frame();
    byte_string header(bool asks) const;
    bool asks() const;
    std::size_t ready() const;
    frame_trailer data_trailer() const;
    modulation requested_modulation() const;
    modulation modulation_for(int samples) const;
    void take(const byte_string& frame, std::uint32_t node_id, news& result);
    void update();

    modulation d_chosen;
    std::int64_t d_patience; //!< in status frames
    double d_wait_seconds;
    std::uint16_t d_session;
    packet_queue d_outgoing;
    packet_joiner d_incoming;
    transfer d_transfer;
    link_quality d_quality;

    std::uint16_t d_count = 0; //!< of the next frame
    link_news d_node;
    double d_linked_at = 0.0;
    modulation d_peer_request = modulation::bpsk;
    std::uint16_t d_peer_accounted = 0;
    std::int64_t d_asks_left = 0;
    std::optional<std::uint32_t> d_plain_peer;    //!< a node that has sent or taken any
    std::optional<std::uint16_t> d_plain_session; //!< of the last that has sent any
    bool d_has_read_all = true;
    bool d_reply_due = false;
    bool d_has_ended = false;
    bool d_has_left = false;
    bool d_peer_has_left = false;
};

} // namespace gr::rendezvous
