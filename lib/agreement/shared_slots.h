// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/delay_agreement.h"
#include "agreement/recent_faults.h"
#include "agreement/settings_check.h"
#include "slots/peer_clock.h"
#include "slots/slot_plan.h"

namespace gr::rendezvous {

/*!
 * Gives two nodes with nothing in common but the air the same slots, with the same
 * numbers.
 *
 * They hop uniformly until they hear each other. The one with the higher id then keeps
 * its slots on the other's, and when the leader hears that, it starts to count slots. Its
 * beacons carry the count, and the follower's repeat it. From then on every beacon heard
 * steers the follower and checks the alignment.
 */
class shared_slots
{
public:
    shared_slots(const node_settings& settings, const policy& hopping, air_terms& terms);

    //! Sets the slot's time, and returns its number if there is a count.
    std::optional<std::int64_t> place(slot_plan& plan);

    //! Until this, each slot is for find_peer().
    bool in_step() const { return d_in_step; }
    void find_peer(slot_plan& plan, std::optional<std::int64_t> number);

    //! The channel and mini-slot of a slot that both nodes spend together.
    hop gathering(std::int64_t number) const { return gathering(number, follows()); }

    struct hearing {
        bool from_peer = false;
        bool misaligned = false;
    };

    //! \throws std::runtime_error if the run cannot go on, as does check()
    hearing hear(const slot_plan& plan,
                 std::optional<std::int64_t> number,
                 const heard_beacon& beacon);

    //! Call for each slot.
    void check(const slot_plan& plan, const recent_faults& faults);

    void set_radio(const radio_identity& radio) { d_check.set_radio(radio); }
    void find_delay_through_peer() { d_delay.ask(); }

    std::uint32_t peer_id() const { return d_peer_id; }
    bool follows() const { return d_peer_id != 0 && d_peer_id < d_settings.node_id; }

private:
    hop gathering(std::int64_t number, bool follower) const;
    bool is_compatible(const beacon_message& message);
    void check_tuning(const heard_beacon& beacon, bool on_channel);
    void follow(const beacon_message& message, double start, bool has_number);
    bool check_alignment(double offset);
    [[noreturn]] void fail_misaligned(double samples) const;

    air_terms& d_terms;
    node_settings d_settings;
    slot_layout d_layout;
    std::int64_t d_channels;
    hopper d_wanderer;
    std::uint32_t d_gathering_key;
    settings_check d_check;

    std::uint64_t d_planned = 0;
    std::int64_t d_next_start = 0;
    std::uint32_t d_peer_id = 0;
    peer_clock d_peer_clock;
    delay_agreement d_delay;
    std::optional<std::int64_t> d_steered_with; //!< the last plan's delay, if it followed
    bool d_following = false; //!< the last plan began with the peer's slot
    std::optional<std::uint64_t> d_count_from; //!< the leader's first numbered slot
    bool d_in_step = false;

    std::int64_t d_misaligned_slots = 0;   //!< before the count begins
    std::int64_t d_misaligned_beacons = 0; //!< in a row, after it
    bool d_heard_wired_node = false;
    double d_peer_power = 0.0; //!< the strongest heard on the right channel
    std::int64_t d_on_channel = 0;
    std::int64_t d_off_channel = 0;
};

} // namespace gr::rendezvous
