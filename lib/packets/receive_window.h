// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/frame_trailer.h"
#include "packets/packet_joiner.h"

namespace gr::rendezvous {

//! Puts a send_window's bytes back in order, and says which have come.
class receive_window
{
public:
    //! Takes every frame of the peer's, and adds the packets that it completes.
    void take(std::uint16_t count,
              const std::vector<stretch>& stretches,
              std::vector<numbered_packet>& packets);

    void set_full(bool is_full) { d_ack.is_full = is_full; }

    const acknowledgement& ack() const { return d_ack; }

    //! Whether part of a packet has come.
    bool is_unfinished() const { return !d_bytes.empty(); }

private:
    void note_frame(std::uint16_t count, bool is_taken);
    void add(const stretch& part);

    acknowledgement d_ack;
    std::uint64_t d_number = 0;
    // From the start of the next packet. All before the acknowledged offset have come.
    std::uint32_t d_first = 0;
    byte_string d_bytes;
    byte_string d_has_come; //!< 1 or 0 for each
};

} // namespace gr::rendezvous
