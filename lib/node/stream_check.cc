// SPDX-License-Identifier: GPL-3.0-or-later
#include "node/stream_check.h"

#include <cmath>

namespace gr::rendezvous {

bool stream_check::add(const slot_stamp& stamp,
                       std::int64_t position,
                       const slot_plan& plan)
{
    if (stamp.node_id != plan.node_id) {
        d_other_node = stamp.node_id;
        return false;
    }
    const std::int64_t missing = stamp.sample - position;
    if (d_stamped && !d_adrift && std::abs(missing) > plan.guard_samples / 2) {
        d_lost_before = std::max({ d_lost_before, stamp.sample, position });
        d_warnings.add("miscounted",
                       std::string("a block on rx ") +
                           (missing > 0 ? "dropped " : "added ") +
                           std::to_string(std::abs(missing)) +
                           " samples in one slot; the trials that this affects are "
                           "marked and left out of the statistics");
    }
    d_lost_before = std::max(d_lost_before, stamp.lost_before);
    d_stamped = true;
    d_adrift = false;
    d_stamps.push_back(stamp);
    return true;
}

void stream_check::give_up(std::int64_t end)
{
    d_lost_before = std::max(d_lost_before, end);
    d_adrift = true;
}

void stream_check::mark(const slot_plan& plan, slot_result& result)
{
    result.meant_for = d_stamped ? 0 : d_other_node;
    for (; !d_stamps.empty() && d_stamps.front().sample <= plan.start_sample;
         d_stamps.pop_front()) {
        if (const slot_stamp& stamp = d_stamps.front();
            stamp.sample == plan.start_sample && stamp.peer_id != 0 && !is_lost(plan)) {
            check_arrivals(plan, stamp, result);
        }
    }
    if (is_lost(plan)) {
        result.spoiled = fault::overflow;
    } else if (d_adrift) {
        d_warnings.add("unstamped",
                       "the flowgraph was restarted, and rx has no tags to find the "
                       "slots by; later trials are marked and left out of the "
                       "statistics. Make the blocks on rx pass tags on");
        result.spoiled = fault::timing;
    } else if (d_misplaced) {
        result.spoiled = fault::timing;
    }
}

void stream_check::check_arrivals(const slot_plan& plan,
                                  const slot_stamp& stamp,
                                  const slot_result& result)
{
    for (const heard_beacon& beacon : result.beacons) {
        const beacon_message& message = beacon.message;
        d_heard |= message.sender == stamp.peer_id;
        if (message.sender != stamp.peer_id || message.kind != beacon_kind::search) {
            continue;
        }
        const std::int64_t due =
            plan.start_sample +
            slot_layout::beacon_start(message.mini_slot, plan.guard_samples);
        std::int64_t moved = plan.samples;
        for (const double start : stamp.peer_slots) {
            const double late = beacon.start_sample - start - static_cast<double>(due);
            // The emulator passes no beacon from another channel, so that is another
            // slot's.
            if (message.channel == plan.channel) {
                moved = std::min<std::int64_t>(moved, std::abs(std::llround(late)));
            }
        }
        if (moved > plan.guard_samples / 2) {
            d_misplaced = true;
            d_warnings.add("misplaced",
                           "the blocks on the other node's tx and on this node's rx move "
                           "beacons by " +
                               (moved < plan.samples ? std::to_string(moved) + " samples"
                                                     : "a slot") +
                               ", and half the guard is " +
                               std::to_string(plan.guard_samples / 2) +
                               "; trials are marked and left out of the statistics. "
                               "Shorten the delay, or raise guard_samples");
        }
    }
    constexpr std::uint64_t most_unheard = 10000;
    if (!d_heard && ++d_unheard == most_unheard) {
        d_warnings.add(
            "unheard",
            "no beacon has been heard in " + std::to_string(most_unheard) +
                " slots; check the blocks on this node's rx and on the other node's tx");
    }
}

} // namespace gr::rendezvous
