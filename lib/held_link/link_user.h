// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

// What a node and its packet modem tell each other at the end of each slot.
namespace gr::rendezvous {

struct link_news {
    double seconds = 0.0; //!< on the node's stream
    bool is_linked = false;
};

struct link_use {
    //! Of the peer's, with data. Each would be worth 1 on a clear channel.
    double turns = 0.0;
    double worth = 0.0;
    std::uint32_t peer_id = 0; //!< unless 0, the only node to link with
    bool is_wasted = false;    //!< the modem has work, and this peer is not for it
};

class link_user
{
public:
    virtual ~link_user() = default;
    virtual link_use on_slot(const link_news& news) = 0;
};

} // namespace gr::rendezvous
