// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hopper.h"
#include "phy/beacon_format.h"

namespace gr::rendezvous {

constexpr std::uint32_t max_node_id = 0xffffff;

constexpr std::int64_t slot_number_modulus = 1 << 27;

//! Added to a round trip, which may be negative.
constexpr std::int64_t round_trip_bias = 1 << 24;

enum class beacon_kind : std::uint32_t {
    search = 0,  //!< "here I am, and this is where I will be"
    answer = 1,  //!< "I heard you; come to the link channel"
    confirm = 2, //!< "I heard you on the link channel"
    timing = 3,  //!< "here I am, and this is my slot count"
};

//! What a beacon says.
struct beacon_message {
    beacon_kind kind = beacon_kind::search;
    std::uint32_t network_id = 0;
    std::uint32_t sender = 0;
    //! Where it was sent, so that leakage from the next channel is not a meeting.
    std::uint32_t channel = 0;
    //! Low bits of the trial number, so that a beacon cannot count for the next trial.
    std::uint32_t trial_tag = 0;

    // Search beacons only, and the first in timing beacons too.
    std::uint32_t mini_slot = 0; //!< gives the listener the sender's slot boundary
    hop later{};                 //!< the sender's hop lead_slots + 1 slots on

    // Answers and confirmations only.
    std::uint32_t addressee = 0;
    std::uint32_t link_channel = 0;

    // Timing beacons only. They have no trial tag.
    std::uint32_t fingerprint = 0; //!< of the settings that both nodes must share
    bool following = false;        //!< the sender's slots are on the listener's
    bool counting = false;         //!< slot_number is valid
    std::uint32_t slot_number = 0;

    // In place of the slot number, until there is one. See delay_agreement.
    bool needs_delay = false;
    bool has_round_trip = false;
    std::uint32_t round_trip = 0;
};

inline std::uint32_t trial_tag(std::uint64_t trial) { return trial % 16; }

payload pack(const beacon_message& message);
beacon_message unpack(const payload& bytes);

} // namespace gr::rendezvous
