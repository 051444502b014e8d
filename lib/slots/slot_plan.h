// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/beacon_message.h"
#include "slots/delay_source.h"
#include "slots/slot_layout.h"

#include <gnuradio/rendezvous/summary.h>
#include <optional>

namespace gr::rendezvous {

//! What one node does in one slot.
struct slot_plan {
    std::uint32_t node_id = 0;
    std::uint32_t network_id = 0;
    std::uint64_t slot = 0; //!< counts from the start of the run
    std::uint64_t trial = 0;
    std::uint64_t trial_slot = 0; //!< counts from the start of the trial
    std::uint32_t trial_tag = 0;  //!< what the beacons of this part of the trial carry
    bool in_trial = true; //!< false for the slots that only keep two radios in step
    //! How far the node may run ahead of a peer that shares its trials; 0 with no peer.
    std::uint32_t lockstep_slots = 0;
    std::uint32_t channel = 0;
    receiver_kind receiver = receiver_kind::robust;
    bool senses = false; //!< its algorithm is to be told whether the channel is busy
    int role = 0;        //!< 0 if its id is the lower

    double sample_rate = 0.0;
    std::int64_t start_sample = 0; //!< on the node's receive stream
    std::int64_t samples = 0;
    std::int64_t guard_samples = 0;
    std::int64_t mini_slots = 0;
    //! Samples of delay for the radio to remove, if it could not measure its own.
    std::int64_t delay = 0;
    rendezvous::delay_source delay_source = delay_source::unknown;

    std::optional<payload> beacon;
    std::int64_t beacon_start = 0; //!< from the start of the slot, like \c deaf
    sample_range deaf;

    std::uint32_t linked_to = 0; //!< the peer of a link that is being held
    //! The user's samples follow the beacon. The burst may then end in the next slot.
    std::int64_t data_samples = 0;
    std::vector<gr_complex> data; //!< only for the block that makes the burst

    std::int64_t burst_samples() const
    {
        return beacon ? beacon_samples + data_samples : 0;
    }
};

//! A plan with the node's particulars, and nothing decided.
inline slot_plan blank_plan(const node_settings& settings, std::uint64_t slot)
{
    slot_plan plan;
    plan.node_id = settings.node_id;
    plan.network_id = settings.network_id;
    plan.slot = slot;
    plan.receiver = settings.receiver;
    plan.sample_rate = settings.sample_rate;
    plan.guard_samples = settings.guard_samples;
    plan.mini_slots = settings.mini_slots;
    return plan;
}

//! Fills in what the message takes from the plan, and has it sent at \p start.
inline void add_beacon(slot_plan& plan,
                       beacon_message message,
                       const slot_layout& layout,
                       std::int64_t start)
{
    message.network_id = plan.network_id;
    message.sender = plan.node_id;
    message.channel = plan.channel;
    plan.beacon = pack(message);
    plan.beacon_start = start;
    plan.deaf = layout.deaf_range(start);
    plan.deaf.end = std::min(plan.deaf.end, plan.samples);
}

struct heard_beacon {
    beacon_message message;
    double start_sample = 0.0; //!< on the listener's receive stream
    double power = 0.0;
    double snr_db = 0.0;
};

//! What a node heard in one slot, including beacons that were sent on another channel.
struct slot_result {
    std::uint64_t slot = 0;
    std::uint32_t channel = 0;
    std::vector<heard_beacon> beacons;
    std::optional<fault> spoiled = {}; //!< by the blocks that the samples came through
    std::uint32_t meant_for = 0;       //!< another node, if the stream is that node's
    bool busy = false;
};

struct link_state {
    std::uint32_t peer_id = 0;
    std::uint32_t channel = 0;
};

//! For a stream that is not the node's own.
constexpr const char* crossed_wires_advice =
    "; a node's tx, plan and rx must go to one radio, or to one side of the emulator";

} // namespace gr::rendezvous
