// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::rendezvous {

//! What the maker of a receive stream says of a slot on its first sample. It lets a node
//! see what other blocks have done to the stream, and tells nothing of states or hops.
struct slot_stamp {
    std::uint32_t node_id = 0; //!< that the stream is for
    std::int64_t sample = 0;
    std::int64_t lost_before = 0;   //!< bursts before this sample may have been lost
    std::uint32_t peer_id = 0;      //!< 0 if its slots are not known
    std::vector<double> peer_slots; //!< where those that overlap this one start in it
};

//! Stands in for sensing where a model's states pass or block beacons, and put no signal
//! in the samples. Only a node that senses gets one, for its own channel.
struct busy_mark {
    std::int64_t sample; //!< at which the slot starts
    bool busy;
};

} // namespace gr::rendezvous
