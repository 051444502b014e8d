// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/frame_trailer.h"

#include <deque>
#include <map>

namespace gr::rendezvous {

/*!
 * Keeps reliable packets, each after its length, until the peer has them.
 *
 * The air keeps frames in order. So a frame is lost if a later one is acknowledged and it
 * is not, and no timer is needed: a sender that is waiting sends empty frames. Only the
 * acknowledged offset frees bytes, so a wrong report of frames can cost nothing but time.
 */
class send_window
{
public:
    static constexpr std::size_t limit = 1U << 18U; //!< a packet more may be kept

    bool has_room() const { return d_bytes.size() < limit; }
    void add(const byte_string& packet);

    //! The bytes that could go now.
    std::size_t ready() const;

    //! For the frame with this count, in up to \p room bytes of it.
    std::vector<stretch> take(std::uint16_t count, std::size_t room);

    //! \p next_count is that of the next frame to be sent.
    void acknowledge(const acknowledgement& ack, std::uint16_t next_count);

    bool empty() const { return d_bytes.empty(); }
    std::size_t packets() const { return d_packets.size(); }
    std::uint64_t acknowledged() const { return d_first; }
    //! Of whole packets, which the peer has delivered.
    std::uint64_t confirmed_bytes() const { return d_confirmed; }
    bool peer_is_full() const { return d_peer_is_full; }

private:
    struct flight {
        std::uint16_t count;
        std::uint64_t first;
        std::uint64_t end;
    };

    std::uint64_t end() const { return d_first + d_bytes.size(); }
    void free_before(std::uint64_t offset);

    std::deque<std::uint8_t> d_bytes;
    std::uint64_t d_first = 0; //!< the offset of those
    std::uint64_t d_sent = 0;  //!< all before it have gone once
    std::deque<std::pair<std::uint64_t, std::size_t>> d_packets; //!< end and length
    std::deque<flight> d_flights;
    std::map<std::uint64_t, std::uint64_t> d_lost; //!< first and end
    std::uint64_t d_confirmed = 0;
    bool d_peer_is_full = false;
};

} // namespace gr::rendezvous
