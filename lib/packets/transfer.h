// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/packet_queue.h"
#include "packets/receive_window.h"
#include "packets/send_window.h"

namespace gr::rendezvous {

//! An end that has finished, or failed, tries for at most so long to tell its peer.
constexpr double parting_seconds = 5.0;

//! What the program at one end does with the link.
struct link_purpose {
    bool sends_stream = false;
    bool takes_stream = false;
    bool listens = false; //!< for a stream or for packets
    transfer_role role = transfer_role::any;

    bool has_stream() const { return sends_stream || takes_stream; }
};

/*!
 * Reliable delivery, both ways, between this end and one peer.
 *
 * Each end has a random id, and echoes the other's. A frame that echoes this end's id was
 * made for it, so one from an earlier run cannot be taken for new. Once data could flow,
 * the two ends are bound: they ignore all others, and a new id from the peer's node means
 * that it was started again. After a fault the end only tells its peer of that.
 */
class transfer
{
public:
    //! \p id must not be 0.
    transfer(std::uint16_t id, double wait_seconds) : d_id(id), d_wait(wait_seconds) {}

    link_purpose purpose;

    //! A new link, whose peer may be another.
    void meet();

    //! What else the frames have said, or this end has said in them.
    struct ends {
        bool own = false;
        bool own_is_confirmed = false;
        bool peer = false;
    };
    //! \p seconds are on the node's stream.
    void pass_time(double seconds, const packet_queue& queue, const ends& ended);

    //! Returns false if the frame is not for this end, and all of it must be ignored.
    bool hear(std::uint32_t node_id,
              std::uint16_t session,
              const std::optional<frame_trailer>& trailer,
              std::uint16_t next_count,
              std::vector<numbered_packet>& packets);

    //! The bytes that could go now.
    std::size_t ready(const packet_queue& queue) const;

    //! Whether the next frame must have fields(), and whether it must ask for a reply.
    bool has_news() const { return d_has_news || asks(); }
    bool asks() const;

    void note_question(bool is_asked) { d_has_news |= is_asked; }

    transfer_fields fields(bool is_status) const;

    //! Fills the trailer of a frame that is to be sent, in up to \p room more bytes.
    void fill(frame_trailer& trailer, packet_queue& queue, std::size_t room);
    void note_sent(const frame_trailer& trailer) { d_has_news &= !trailer.fields; }

    void fail(transfer_fault fault, bool is_peer_s = false);

    //! Begins again with no peer, and with the next id. Whatever was kept is dropped.
    void renew();

    void set_full(bool is_full) { d_incoming.set_full(is_full); }

    bool is_bound() const { return d_is_bound; }
    //! Whether something that should arrive, at either end, is not known to have.
    bool is_open() const { return d_is_open; }
    bool peer_is_of_release_1_2() const { return d_peer_is_old; }
    //! The peer is known to have what this end wants, or to want what it has.
    bool has_match() const;
    //! The peer sends reliable data.
    bool is_fed() const { return d_is_bound && d_peer_says.offers; }
    bool peer_listens() const { return d_is_bound && d_peer_says.listens; }
    std::uint32_t peer_node() const { return d_peer ? d_peer->node_id : 0; }

    transfer_fault fault() const { return d_fault; }
    bool is_peer_s_fault() const { return d_is_peer_s_fault; }
    //! After a fault: the peer knows of it, or has had the time to hear.
    bool has_told_peer() const;

    const send_window& outgoing() const { return d_outgoing; }

private:
    struct identity {
        std::uint32_t node_id;
        std::uint16_t session;
        std::uint16_t id;

        bool operator==(const identity& other) const
        {
            return node_id == other.node_id && session == other.session && id == other.id;
        }
    };

    bool suits(transfer_role role) const;
    bool takes_plain_from_any() const;
    bool takes_as_peer(const identity& sender);
    void take(const frame_trailer& trailer,
              std::uint16_t next_count,
              std::vector<numbered_packet>& packets);
    void bind_if_ready();

    std::uint16_t d_id;
    double d_wait;
    send_window d_outgoing;
    receive_window d_incoming;

    std::optional<identity> d_peer; //!< it has echoed this end's id
    std::uint16_t d_echo = 0;
    std::deque<identity> d_earlier; //!< peers, whose old frames may yet be heard
    std::optional<identity> d_failed_peer;
    transfer_fields d_peer_says; //!< without its bytes
    bool d_peer_is_old = false;
    bool d_is_bound = false;
    bool d_offers = false;
    bool d_is_open = false;
    bool d_has_news = false;

    double d_now = 0.0;
    double d_heard_at = 0.0;
    double d_opened_at = 0.0;
    double d_advanced_at = 0.0;

    transfer_fault d_fault = transfer_fault::none;
    bool d_is_peer_s_fault = false;
    double d_tell_until = 0.0;
};

} // namespace gr::rendezvous
