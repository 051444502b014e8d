// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::rendezvous {

/*!
 * What a campaign or a self-test adds to a node that shares its trials by air, and what
 * it learns from that node. Read the results only once the node has stopped.
 */
struct air_terms {
    //! The node's trials are numbered from this.
    std::uint64_t first_trial = 0;
    //! In a campaign, a digest of the point that is to be run; otherwise 0.
    std::uint64_t point = 0;
    //! Numbers of 24 bits. If there are any, the node holds a roll_call, and no trials.
    std::vector<std::uint32_t> to_tell;
    //! Under 32. The peer may still be in its last call, if that had another.
    std::uint32_t topic = 0;
    //! The leader counts slots from this. Drawn at random, it tells two runs apart.
    std::int64_t first_number = 0;

    //! The peer's id and numbers, if a roll call has heard them all.
    std::uint32_t peer_id = 0;
    std::vector<std::uint32_t> heard;
    //! The run failed for want of a link, so another try may succeed.
    bool lost_peer = false;

    [[noreturn]] void lose_peer(const std::string& why)
    {
        lost_peer = true;
        throw std::runtime_error(why);
    }
};

} // namespace gr::rendezvous
