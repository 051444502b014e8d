// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/frame_format.h"

#include <boost/endian/arithmetic.hpp>
#include <cstring>

/*
 * A frame's bytes are a header, then pieces of packets, then zeros. Each piece follows a
 * piece_header. A frame with no pieces is a status frame.
 */
namespace gr::rendezvous {

struct frame_header {
    std::uint8_t flags = 0;
    //! Drawn for each modem, so that a peer that is started again counts afresh.
    boost::endian::little_uint16_t session = 0;
    //! Of the packet that the first piece belongs to, or else of the next to be sent.
    boost::endian::little_uint32_t number = 0;
    boost::endian::little_uint16_t offset = 0; //!< of the first piece in its packet
    //! The listener's packets that the sender has received or counted as missed, and 1
    //! more for the listener's end.
    boost::endian::little_uint16_t accounted = 0;

    // The low four bits of the flags are two modulations.
    static constexpr unsigned asks = 1U << 4U;       //!< for a frame in reply
    static constexpr unsigned has_ended = 1U << 5U;  //!< no more packets will come
    static constexpr unsigned has_left = 1U << 6U;   //!< and none will be heard
    static constexpr unsigned has_missed = 1U << 7U; //!< some of the listener's packets

    bool has(unsigned flag) const { return (flags & flag) != 0; }

    //! The fastest that the sender can receive.
    modulation requested_modulation() const
    {
        return static_cast<modulation>(flags & 3U);
    }
    //! What the sender believes the listener's requested modulation to be.
    modulation believed() const { return static_cast<modulation>(flags >> 2U & 3U); }

    static unsigned flags_of(modulation requested, modulation believed)
    {
        return static_cast<unsigned>(requested) | static_cast<unsigned>(believed) << 2U;
    }
};

struct piece_header {
    boost::endian::little_uint16_t bits = 0;

    static constexpr unsigned is_present = 1U << 15U;
    static constexpr unsigned is_last = 1U << 14U; //!< of its packet

    std::size_t length() const { return bits & (is_last - 1); }
};

static_assert(sizeof(frame_header) == 11 && sizeof(piece_header) == 2);

template <class Header>
void append_header(byte_string& frame, const Header& header)
{
    frame.resize(frame.size() + sizeof(Header));
    std::memcpy(&frame[frame.size() - sizeof(Header)], &header, sizeof(Header));
}

//! It is all zeros if it does not lie within the frame.
template <class Header>
Header header_at(const byte_string& frame, std::size_t place)
{
    Header header;
    if (place + sizeof(Header) <= frame.size()) {
        std::memcpy(static_cast<void*>(&header), &frame[place], sizeof(Header));
    }
    return header;
}

} // namespace gr::rendezvous
