// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/frame_header.h"

#include <optional>

/*
 * What follows a frame's pieces. It begins as a piece that is not present, so a modem of
 * release 1.2 stops reading there. That modem's own frames have none.
 */
namespace gr::rendezvous {

enum class transfer_fault : std::uint8_t {
    none,
    stopped, //!< by its program
    restart, //!< the peer was started again
    lock,    //!< GNU Radio lost bytes
    silence, //!< the peer is not heard
    stall,   //!< the peer is heard, but no data gets through
    left,    //!< an end has left before all had been sent
    unread,  //!< the receiver's program has stopped reading
    mixed,   //!< the receiver has already written another sender's bytes
};

//! A file is sent only between a sender and a receiver of files.
enum class transfer_role : std::uint8_t { any, file_sender, file_receiver };

struct acknowledgement {
    std::uint32_t offset = 0;     //!< all bytes before it have arrived
    std::uint16_t last_frame = 0; //!< the count of the latest frame heard
    std::uint32_t frames = 0;     //!< bit k: the frame k before that one was taken
    bool is_full = false;         //!< and takes no bytes for now
};

struct stretch {
    std::uint32_t offset = 0;
    byte_string bytes; //!< never empty
};

struct transfer_fields {
    std::uint16_t id = 0;   //!< of the sender's end of the transfer; never 0
    std::uint16_t echo = 0; //!< the listener's, or 0 if it has not been heard
    bool is_bound = false;  //!< the transfer with that end has begun
    bool offers = false;    //!< reliable data is on its way, or may come
    bool listens = false;
    transfer_role role = transfer_role::any;
    transfer_fault fault = transfer_fault::none;
    std::optional<acknowledgement> ack;
    std::vector<stretch> stretches;
};

struct frame_trailer {
    static constexpr unsigned count_modulus = 1U << 13U;
    static constexpr std::size_t stretch_overhead = 6;

    std::uint16_t count = 0; //!< of the sender's frames
    std::optional<transfer_fields> fields;

    std::size_t size() const;
    void append_to(byte_string& frame) const;

    //! None if the frame has none, or has one that does not fit in it.
    static std::optional<frame_trailer> of(const byte_string& frame);

    //! How many frames later \p count is than \p earlier.
    static unsigned distance(unsigned earlier, unsigned count)
    {
        return (count - earlier) % count_modulus;
    }
};

} // namespace gr::rendezvous
