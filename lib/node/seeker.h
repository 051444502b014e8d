// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/trial_agreement.h"
#include "node/handshake.h"

namespace gr::rendezvous {

/*!
 * What a node does within a trial: it hops by its policy, and carries a meeting through
 * the handshake if that is its goal. It keeps the trial's own time, so a trial that is
 * taken up again from an earlier slot goes just as it would have.
 */
class seeker
{
public:
    //! With a \p peer_id, all other nodes are ignored, unless it is a referee's.
    seeker(const policy& hopping, const node_settings& settings, std::uint32_t peer_id);

    const policy& hopping() const { return d_policy; }
    std::uint32_t peer_id() const { return d_peer_id; }

    //! Gives a slot that has its place in a trial its channel and its beacon.
    void fill(slot_plan& plan);

    //! Takes the slots that count, in order.
    slot_report hear(const slot_plan& plan, const slot_result& result);

    void finish(const trial_outcome& outcome) { d_hopper.finish(outcome); }

    //! Tells the blocks what the node's algorithm needs of them.
    void describe(slot_plan& plan) const
    {
        plan.role = d_role;
        plan.senses = d_hopper.observes();
    }

    std::optional<link_state> link() const;
    void hold() { d_handshake.hold(); }
    bool is_searching() const { return d_handshake.searching(); }

private:
    bool has_one_peer() const { return d_peer_id != 0 && d_peer_id != referee_id; }
    void go_to(const slot_plan& plan);
    hop announced(const slot_plan& plan);
    void feed_handshake(std::int64_t end);
    std::optional<beacon_message> for_handshake(const slot_plan& plan,
                                                beacon_message message) const;

    node_settings d_settings;
    slot_layout d_layout;
    policy d_policy;
    std::uint32_t d_peer_id;
    int d_role;
    hopper d_hopper;
    handshake d_handshake;

    std::optional<std::uint64_t> d_trial;
    std::uint64_t d_next_slot = 0;    //!< of the node's, if the trial goes straight on
    std::vector<slot_result> d_heard; //!< the slots of the trial that had a beacon
    std::size_t d_next_heard = 0;     //!< the first that the handshake has not had
    std::int64_t d_fed = 0;           //!< slots that the handshake has had
    std::optional<std::uint64_t> d_linked_since;
};

} // namespace gr::rendezvous
