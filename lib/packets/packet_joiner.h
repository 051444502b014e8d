// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/frame_header.h"

#include <deque>
#include <optional>

namespace gr::rendezvous {

struct numbered_packet {
    std::uint64_t number; //!< among the peer's, from 0
    byte_string bytes;
};

//! Puts the peer's packets together from the frames that arrive, and counts the rest.
class packet_joiner
{
public:
    struct news {
        std::vector<numbered_packet> packets;
        std::uint64_t missed = 0;
        bool has_restarted = false; //!< the peer, before it had ended
    };

    //! Adds to \p found what \p frame brings. Returns false if it has been heard before.
    bool take(const byte_string& frame, news& found);

    //! As frame_header::accounted.
    std::uint16_t accounted() const { return d_peer.next + (d_peer.has_ended ? 1 : 0); }

    //! Since the peer was last started, like the next.
    bool has_missed() const { return d_peer.has_missed; }
    bool has_ended() const { return d_peer.has_ended; }

private:
    struct sender {
        std::optional<std::uint16_t> session;
        std::uint64_t next = 0; //!< the first packet that is neither delivered nor missed
        byte_string begun;      //!< as much of it as has come
        //! The packet and the offset at which its latest frame ended.
        std::pair<std::uint64_t, std::size_t> position;
        bool has_missed = false;
        bool has_ended = false;

        std::uint64_t number_in(const frame_header& header) const;
        bool has_passed(const frame_header& header) const;
    };

    bool turn_to(const frame_header& header, news& found);
    void skip_to(std::uint64_t number, news& found);

    sender d_peer;
    std::deque<sender> d_earlier; //!< whose old frames may yet be heard
};

} // namespace gr::rendezvous
