// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/keyed_random.h"

#include <gnuradio/rendezvous/emulator_settings.h>
#include <algorithm>

namespace gr::rendezvous {

struct beacon_id {
    std::uint32_t node;
    std::uint64_t slot; //!< the sender's
};

/*!
 * Whether a listener takes a beacon for a lone one, though others overlap it. Each beacon
 * draws a rank at each listener. One that outranks all that overlap it is taken with the
 * chance for their number. So no two that overlap are both taken.
 */
class capture_rule
{
public:
    explicit capture_rule(const emulator_settings& settings)
        : d_chances(settings.capture), d_random(settings.seed, purpose::capture)
    {
    }

    //! A beacon that more than these overlap is lost.
    std::size_t most_others() const { return d_chances.size(); }

    bool takes(std::uint64_t trial,
               std::uint32_t listener,
               const beacon_id& own,
               const std::vector<beacon_id>& others)
    {
        if (others.empty() || others.size() > most_others()) {
            return others.empty();
        }
        // The high half is the rank, and the low half decides the chance.
        const auto draw = [&](const beacon_id& beacon) {
            return d_random.bits(trial, listener * max_nodes + beacon.node, beacon.slot);
        };
        const std::uint64_t bits = draw(own);
        return to_unit(bits << 32U) < d_chances[others.size() - 1] &&
               std::all_of(others.begin(), others.end(), [&](const beacon_id& other) {
                   return draw(other) < bits;
               });
    }

private:
    std::vector<double> d_chances;
    keyed_random d_random;
};

} // namespace gr::rendezvous
