// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/frame_header.h"

#include <deque>

namespace gr::rendezvous {

//! What waits to be sent. Plain packets are cut into the pieces of frames, and reliable
//! ones are taken whole.
class packet_queue
{
public:
    struct kinds {
        bool packets = false;
        bool stream = false;
    };

    //! \param limit on the bytes of the packets, and on their number
    explicit packet_queue(std::size_t limit) : d_limit(limit) {}

    //! Call before any plain packet is cut, unless it is to make all plain.
    void set_reliable(const kinds& reliable) { d_reliable = reliable; }
    const kinds& reliable() const { return d_reliable; }

    //! Returns false if there is no room for it.
    bool add(byte_string packet);

    //! A stream goes after any packets, and is cut into packets of its own. Returns how
    //! many bytes there was room for.
    std::size_t add_stream(const std::uint8_t* bytes, std::size_t count);

    bool empty() const { return d_packets.empty() && d_stream.empty(); }

    //! The packets of which some is left; any of the stream counts as one.
    std::size_t packets() const { return d_packets.size() + (d_stream.empty() ? 0 : 1); }

    std::size_t bytes() const { return d_bytes - d_offset + d_stream.size(); }

    //! With two more for each packet.
    std::size_t plain_bytes() const { return bytes_of(false); }
    std::size_t reliable_bytes() const { return bytes_of(true); }
    bool has_reliable() const { return reliable_bytes() > 0; }

    //! Packets that have been taken or cut to their end, and the bytes cut from the next.
    std::uint64_t sent() const { return d_plain_sent + d_reliable_sent; }
    std::uint64_t plain_sent() const { return d_plain_sent; }
    std::size_t offset() const { return d_offset; }

    //! Appends pieces to \p frame, up to \p capacity bytes in all.
    void cut(byte_string& frame, std::size_t capacity);

    byte_string take_reliable();

private:
    std::size_t bytes_of(bool reliable) const;

    std::size_t d_limit;
    kinds d_reliable;
    std::deque<byte_string> d_packets;
    std::size_t d_bytes = 0; //!< in those
    std::deque<std::uint8_t> d_stream;
    std::uint64_t d_plain_sent = 0;
    std::uint64_t d_reliable_sent = 0;
    std::size_t d_offset = 0;
};

} // namespace gr::rendezvous
