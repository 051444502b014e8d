// SPDX-License-Identifier: GPL-3.0-or-later
#include "node/handshake.h"

#include <cmath>

namespace gr::rendezvous {
namespace {

//! Slots in which to get one beacon through, once both nodes are on the link channel.
constexpr std::uint64_t tries = 8;

} // namespace

handshake::handshake(const node_settings& settings)
    : d_settings(settings), d_layout(settings)
{
}

void handshake::close_slot(const slot_result& result)
{
    for (const heard_beacon& beacon : result.beacons) {
        hear(result.slot, beacon);
    }
    if (d_phase == phase::answering && result.slot >= d_deadline) {
        reset();
    }
}

void handshake::hear(std::uint64_t slot, const heard_beacon& beacon)
{
    const beacon_message& message = beacon.message;
    if (d_phase != phase::searching && message.sender != d_link.peer_id) {
        return;
    }
    if (message.kind == beacon_kind::search) {
        if (d_phase != phase::answering) {
            start_answering(slot, { message.sender, message.channel });
        }
        // While already answering, a later beacon offers another try after a lost one.
        if (!d_visit || d_visit->slot < slot + d_settings.lead_slots) {
            d_visit = plan_visit(beacon);
        }
        return;
    }
    if (message.addressee != d_settings.node_id) {
        return;
    }

    const bool agreed =
        d_phase != phase::searching && message.link_channel == d_link.channel;
    if (agreed && message.channel == d_link.channel) {
        if (d_phase == phase::answering || message.kind == beacon_kind::answer) {
            d_deadline = slot + d_settings.lead_slots + tries;
        }
        d_phase = phase::linked;
        d_visit.reset();
    } else if (d_holding && d_phase == phase::linked) {
        return; // a visit or a proposal that was planned before the link was made
    } else if (d_phase != phase::answering ||
               (!agreed && message.sender < d_settings.node_id)) {
        // If each has proposed a channel, the lower id prevails.
        start_answering(slot, { message.sender, message.link_channel });
    }
}

void handshake::start_answering(std::uint64_t slot, const link_state& link)
{
    d_phase = phase::answering;
    d_link = link;
    d_visit.reset();
    // One lead for the visit and one for the peer to react, each with a slot of offset.
    d_deadline = slot + 2 * (d_settings.lead_slots + 1) + (d_holding ? 8 : 1) * tries;
}

// The slot that the beacon announces spans at most two of ours, none of them planned yet.
// Our slot boundary spoils at most one of the peer's mini-slots and its own beacon
// another, so a third is free.
std::optional<handshake::visit> handshake::plan_visit(const heard_beacon& beacon) const
{
    const beacon_message& message = beacon.message;
    const std::int64_t length = d_layout.samples();
    const std::int64_t peer_slot_start = std::llround(beacon.start_sample) -
                                         d_layout.beacon_start(message.mini_slot) +
                                         (d_settings.lead_slots + 1) * length;
    for (std::int64_t mini_slot = 0; mini_slot < d_settings.mini_slots; mini_slot++) {
        const std::int64_t start = peer_slot_start + d_layout.beacon_start(mini_slot);
        if (mini_slot != message.later.mini_slot &&
            start % length + beacon_samples <= length) {
            return visit{
                static_cast<std::uint64_t>(start / length),
                { message.later.channel, beacon_kind::answer, start % length }
            };
        }
    }
    return std::nullopt;
}

std::optional<handshake_slot> handshake::action_at(std::uint64_t slot) const
{
    if (d_phase == phase::searching) {
        return std::nullopt;
    }
    if (d_visit && d_visit->slot == slot) {
        return d_visit->action;
    }
    handshake_slot stay{ d_link.channel, {}, {} };
    if (d_phase == phase::answering) {
        stay.kind = beacon_kind::answer;
    } else if (slot < d_deadline) {
        stay.kind = beacon_kind::confirm;
    }
    return stay;
}

} // namespace gr::rendezvous
