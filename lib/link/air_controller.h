// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/delay_agreement.h"
#include "link/peer_clock.h"
#include "link/record_holder.h"
#include "link/slot_plan.h"

namespace gr::rendezvous {

/*!
 * The logic of a node that has no link to its peer but the air.
 *
 * The two first hop uniformly until they hear each other. The one with the higher id then
 * keeps its slots on the other's, and when the leader hears that, it starts to count
 * slots. Its beacons carry the count. From an agreed count on, trials follow a fixed
 * timetable, so neither node needs to know when the other has heard it: each trial lasts
 * max_slots, after a few probe slots in which both visit the channels in turn. The probes
 * keep the clocks together, show that the peer is still there, and measure the channels.
 */
class air_controller
{
public:
    static constexpr std::int64_t probes_per_trial = 8;

    //! \p settings must have a node id.
    air_controller(const policy& hopping, const node_settings& settings);

    slot_plan plan();

    /*!
     * Takes the result of the oldest open slot, and returns the trials now certain.
     * \throws std::runtime_error if the run cannot go on
     */
    std::vector<trial_record> close(const slot_result& result);

    void note(const radio_report& report);

    bool complete() const { return d_past_the_end && d_holder.empty(); }

private:
    enum class use { warm_up, probe, trial };

    struct open_slot {
        slot_plan plan;
        use kind;
        std::optional<std::int64_t> number; //!< on the leader's count
    };

    bool follows() const { return d_peer_id != 0 && d_peer_id < d_settings.node_id; }
    std::int64_t period() const { return probes_per_trial + d_settings.max_slots; }
    std::optional<std::int64_t> number_of(const slot_plan& plan) const;

    //! Whether it is the peer's beacon, on the channel listened to.
    bool hear(const open_slot& slot, const heard_beacon& beacon);
    void
    check_alignment(const open_slot& slot, const beacon_message& message, double offset);
    void follow(const open_slot& slot, const beacon_message& message, double start);
    [[noreturn]] void fail_misaligned(double samples) const;
    void check_tuning(const heard_beacon& beacon, bool on_channel);
    void keep_score(const open_slot& slot, bool heard);
    void check_peer(const open_slot& slot);

    node_settings d_settings;
    slot_layout d_layout;
    policy d_policy;
    hopper d_hopper;
    hopper d_wanderer; //!< uniform, for the warm-up
    std::int64_t d_warm_up_slots;
    std::uint32_t d_fingerprint;

    std::deque<open_slot> d_open;
    std::uint64_t d_planned = 0;
    std::int64_t d_next_start = 0;

    std::uint32_t d_peer_id = 0;
    peer_clock d_peer_clock;
    delay_agreement d_delay;
    std::optional<std::int64_t>
        d_steered_with;                    //!< the delay in the last plan, if it followed
    std::int64_t d_misaligned_slots = 0;   //!< before the count begins
    std::int64_t d_misaligned_beacons = 0; //!< in a row, after it
    std::optional<std::uint64_t> d_count_from; //!< the leader's slot number 0
    std::int64_t d_last_heard = 0;             //!< in samples, like the next
    std::int64_t d_accounted = 0;
    double d_peer_power = 0.0; //!< the strongest heard on the right channel
    std::int64_t d_on_channel = 0;
    std::int64_t d_off_channel = 0;

    std::optional<trial_record> d_record;
    std::int64_t d_record_start = 0;
    std::int64_t d_record_slots = 0;
    record_holder d_holder;
    bool d_past_the_end = false;
};

} // namespace gr::rendezvous
