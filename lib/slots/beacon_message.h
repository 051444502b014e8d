// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hopper.h"
#include "phy/beacon_format.h"

namespace gr::rendezvous {

constexpr std::uint32_t max_node_id = 0xffffff;

//! Of trials that are shared by air. Other beacons, and all of release 1.0, have zeros
//! there.
constexpr std::uint32_t protocol_version = 1;
//! Timing beacons have one of these instead; see settings_check and roll_call.
constexpr std::uint32_t timing_version = 2;
constexpr std::uint32_t setting_version = 3;
constexpr std::uint32_t roll_call_version = 4;

enum class beacon_kind : std::uint32_t {
    search = 0,  //!< "here I am, and this is where I will be"
    answer = 1,  //!< "I heard you; come to the link channel"
    confirm = 2, //!< "I heard you on the link channel"
    timing = 3,  //!< "here I am; let us get our slots in step"
    report = 4,  //!< "this is how the round went for me"
    turn = 5,    //!< "I am still on the link", and perhaps "data follows"
};

//! Of two nodes that bring their slots into step; see shared_slots.
struct timing_fields {
    static constexpr std::int64_t number_modulus = 1 << 24;
    static constexpr std::int64_t round_trip_bias = 1 << 21;

    std::uint32_t fingerprint = 0; //!< of the settings that both nodes must share
    bool following = false;        //!< the sender's slots are on the listener's
    bool counting = false;         //!< slot_number is valid, and what follows is not
    std::uint32_t slot_number = 0;
    bool needs_delay = false;
    bool has_round_trip = false;
    std::uint32_t round_trip = 0; //!< until there is one, the rest of the fingerprint
};

//! Of a round of a trial; see round_report.
struct report_fields {
    static constexpr std::int64_t number_modulus = 32;
    static constexpr std::uint32_t absent = 0x3ff;

    std::uint32_t slot_number = 0; //!< also gives the mini-slot
    std::uint32_t ending = 0;
    std::uint32_t age = 0;   //!< slots since this report was first sent
    std::uint32_t marks = 0; //!< a bit for each kind of fault that marks the trial
    std::uint32_t met = absent;
    std::uint32_t at = 0;
    std::uint32_t link = 0;
};

//! Of a held link; see link_turns. Places are in steps of a frame.
struct turn_fields {
    static constexpr std::uint32_t steps = 1 << 15;
    static constexpr std::uint32_t addressee_modulus = 64;

    std::uint32_t place = 0; //!< of this beacon, in the sender's frame
    bool asks = false;       //!< for a beacon in reply
    bool needs_view = false;
    bool has_view = false;
    bool has_data = false;
    //! The place at which the sender sees the listener's frame begin, or else the number
    //! of samples of data.
    std::uint32_t value = 0;
    //! The sender has heard the listener lately. A view or data implies it.
    bool is_timed = false;
};

//! What a beacon says.
struct beacon_message {
    beacon_kind kind = beacon_kind::search;
    std::uint32_t version = protocol_version;
    std::uint32_t network_id = 0;
    std::uint32_t sender = 0;
    //! Where it was sent, so that leakage from the next channel is not a meeting.
    std::uint32_t channel = 0;
    //! Low bits of the number of the trial, or of its round, so that a beacon cannot
    //! count for the next.
    std::uint32_t trial_tag = 0;

    //! In search and timing beacons. It gives the listener the sender's slot boundary.
    std::uint32_t mini_slot = 0;

    // Search beacons only.
    hop later{};           //!< the sender's hop lead_slots + 1 slots on
    bool by_air = false;   //!< the sender agrees on its trials over the air
    std::uint32_t age = 0; //!< age_code() of the sender's slot if it discovers, or else 0

    // Answers and confirmations. A turn has the low bits of the first.
    std::uint32_t addressee = 0;
    std::uint32_t link_channel = 0;

    timing_fields timing;
    report_fields report;
    turn_fields turn;

    bool is_turn_for(std::uint32_t node_id) const
    {
        return kind == beacon_kind::turn &&
               addressee == node_id % turn_fields::addressee_modulus;
    }
};

//! A count of slots in 12 bits: exact up to 2,048, and then to 0.3% up to 133 million.
std::uint32_t age_code(std::uint64_t slots);
std::uint64_t slots_of_age(std::uint32_t code);

payload pack(const beacon_message& message);
beacon_message unpack(const payload& bytes);

} // namespace gr::rendezvous
