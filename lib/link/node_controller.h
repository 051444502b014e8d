// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/handshake.h"
#include "link/trial_book.h"

namespace gr::rendezvous {

//! Validates the settings, and draws a node id if there is none.
node_settings with_node_id(node_settings settings);

/*!
 * The logic of one node. After lead_slots plans have been taken, each slot goes through
 * hear(), close() and plan(), in that order.
 */
class node_controller
{
public:
    //! \p settings must have a node id.
    node_controller(const policy& hopping, const node_settings& settings);

    //! Shares trials with this node, and ignores all others. Call before the first plan.
    void set_peer(std::uint32_t node_id);

    //! Abandons the trial at the next slot, with a new policy if one is given.
    void restart(const std::optional<policy>& hopping = std::nullopt);

    slot_plan plan();

    //! Takes the node's own result. The peer needs the report that this returns.
    slot_report hear(slot_result result);

    //! Returns the record of a trial that ended in the slot just heard.
    std::optional<trial_record> close(const std::optional<slot_report>& peer);

    const policy& hopping() const { return d_policy; }
    const trial_book& book() const { return d_book; }
    std::optional<link_state> link() const;

private:
    bool concerns_us(const beacon_message& message) const;

    node_settings d_settings;
    slot_layout d_layout;
    policy d_policy;
    hopper d_hopper;
    handshake d_handshake;
    trial_book d_book;
    std::uint32_t d_peer_id = 0;
    std::uint64_t d_planned = 0;
    std::uint64_t d_closed = 0;
    slot_report d_report;
    bool d_restart = false;
    std::optional<policy> d_next_policy;
};

} // namespace gr::rendezvous
