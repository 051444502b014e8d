// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/beacon_message.h"
#include "link/slot_layout.h"

#include <optional>

namespace gr::rendezvous {

//! What one node does in one slot.
struct slot_plan {
    std::uint32_t node_id = 0;
    std::uint32_t network_id = 0;
    std::uint64_t slot = 0; //!< counts from the start of the run
    std::uint64_t trial = 0;
    std::uint64_t trial_slot = 0; //!< counts from the start of the trial
    //! How far the node may run ahead of a peer that shares its trials; 0 with no peer.
    std::uint32_t lockstep_slots = 0;
    std::uint32_t channel = 0;

    double sample_rate = 0.0;
    std::int64_t start_sample = 0; //!< on the node's receive stream
    std::int64_t samples = 0;

    std::optional<payload> beacon;
    std::int64_t beacon_start = 0; //!< from the start of the slot, like \c deaf
    sample_range deaf;
};

struct heard_beacon {
    beacon_message message;
    double start_sample = 0.0; //!< on the listener's receive stream
};

//! What a node heard in one slot.
struct slot_result {
    std::uint64_t slot = 0;
    std::vector<heard_beacon> beacons;
};

} // namespace gr::rendezvous
