// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hop.h"
#include "network/node_clock.h"
#include "slots/slot_layout.h"

#include <cmath>
#include <optional>

namespace gr::rendezvous {

//! What one node does in one slot, as far as reception goes.
struct slot_use {
    std::uint32_t channel;
    std::int64_t samples;
    std::optional<std::int64_t> beacon_start; //!< empty if it sends none
    sample_range deaf;
};

inline slot_use use_for(const hop& made, const slot_layout& layout)
{
    if (!made.sends()) {
        return { made.channel, layout.samples(), {}, {} };
    }
    const std::int64_t start = layout.beacon_start(made.mini_slot);
    return { made.channel,
             layout.samples(),
             start,
             made.listens() ? layout.deaf_range(start)
                            : sample_range{ 0, layout.samples() } };
}

/*!
 * Who hears whom, for the slot simulator and the emulator alike. A node hears a beacon
 * if:
 *
 * 1. the two nodes are neighbours on one channel, which is not jammed;
 * 2. all of the beacon falls in one of the listener's slots, where it is not deaf;
 * 3. the pair's draw for its first node's slot, which serves both directions, is below r
 *    of the state; and
 * 4. it does not collide with that of another of the listener's neighbours, or else
 *    capture_rule takes it.
 *
 * The emulator delivers the samples of any beacon that passes 1, 3 and 4, and the
 * receiver then fails on those that do not pass 2. In physical emulation the receiver
 * decides 3 and 4 too. crowd_reception applies 2 and 4 to many aligned nodes at once,
 * and offset_reception to any others.
 */
class reception_rule
{
public:
    //! The listener's sample period, in the sender's samples.
    static double step(const node_clock& listener, const node_clock& sender)
    {
        return (1.0 + listener.error) / (1.0 + sender.error);
    }

    struct arrival {
        double start;    //!< in the listener's slot, in the listener's samples
        bool is_audible; //!< rule 2
    };

    /*!
     * Empty unless there is a beacon that passes rule 1.
     * \param lateness of the sender's slot after the listener's, by a perfect clock
     */
    static std::optional<arrival> arrive(const slot_use& own,
                                         const slot_use& sender,
                                         double lateness,
                                         const node_clock& own_clock = {},
                                         const node_clock& senders_clock = {})
    {
        if (!sender.beacon_start || sender.channel != own.channel) {
            return std::nullopt;
        }
        const double start =
            lateness / (1.0 + own_clock.error) +
            static_cast<double>(*sender.beacon_start) / step(own_clock, senders_clock);
        const auto inside = [start](std::int64_t first, std::int64_t end) {
            return start >= static_cast<double>(first) - 0.5 &&
                   start < static_cast<double>(end - beacon_samples) + 0.5;
        };
        return arrival{ start,
                        inside(0, own.deaf.first) || inside(own.deaf.end, own.samples) };
    }

    //! What rules 1 and 2 come to where the slots are aligned.
    static bool hears(const hop& listener, const hop& sender, bool full_duplex)
    {
        return listener.channel == sender.channel && !listener.is_idle() &&
               listener.listens() && sender.sends() &&
               (full_duplex || !listener.sends() ||
                listener.mini_slot != sender.mini_slot);
    }

    //! In either direction.
    static bool coincide(const hop& a, const hop& b, bool full_duplex)
    {
        return hears(a, b, full_duplex) || hears(b, a, full_duplex);
    }

    //! Rule 4, for two beacons that start at these samples of one channel. Rounding must
    //! not make two that only touch collide.
    static bool collide(double first, double second)
    {
        return std::abs(first - second) < beacon_samples - 1e-3;
    }
};

} // namespace gr::rendezvous
