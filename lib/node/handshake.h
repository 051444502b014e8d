// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/slot_plan.h"

namespace gr::rendezvous {


//! What the handshake wants from a slot in place of a search beacon.
struct handshake_slot {
    std::uint32_t channel = 0;
    std::optional<beacon_kind> kind;          //!< empty for a silent slot
    std::optional<std::int64_t> beacon_start; //!< empty for the usual random mini-slot
};

/*!
 * Turns a meeting into a link that both nodes know of.
 *
 * A node that hears a search beacon waits on the channel where it heard it, and sends
 * answers there. That is enough if both heard each other. In case only one did, it leaves
 * for one slot to answer where and when the beacon said that its sender would listen. A
 * node is linked once it hears the peer address it on the link channel. It then confirms
 * until the peer stops answering, and falls silent. Silence from the peer times out back
 * to searching, and a search beacon from the peer starts the exchange again.
 */
class handshake
{
public:
    explicit handshake(const node_settings& settings);

    void reset()
    {
        d_phase = phase::searching;
        d_holding = false;
    }

    //! The link is in use, so a peer that searches again gets longer to come back.
    void hold() { d_holding = true; }

    //! Takes what was heard in a slot, which makes slot + lead_slots the next to plan.
    void close_slot(const slot_result& result);

    //! Empty while the node should search.
    std::optional<handshake_slot> action_at(std::uint64_t slot) const;

    bool searching() const { return d_phase == phase::searching; }
    bool linked() const { return d_phase == phase::linked; }

    //! Meaningful unless the node is searching.
    const link_state& link() const { return d_link; }

private:
    enum class phase { searching, answering, linked };

    struct visit {
        std::uint64_t slot;
        handshake_slot action;
    };

    void hear(std::uint64_t slot, const heard_beacon& beacon);
    void start_answering(std::uint64_t slot, const link_state& link);
    std::optional<visit> plan_visit(const heard_beacon& beacon) const;

    node_settings d_settings;
    slot_layout d_layout;
    phase d_phase = phase::searching;
    bool d_holding = false;
    link_state d_link;
    std::optional<visit> d_visit;
    std::uint64_t d_deadline = 0; //!< the end of answering, or of confirming
};

} // namespace gr::rendezvous
