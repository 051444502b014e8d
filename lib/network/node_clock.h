// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/keyed_random.h"

#include <gnuradio/rendezvous/emulator_settings.h>
#include <algorithm>
#include <cmath>

namespace gr::rendezvous {

//! Whether the nodes' slots may not line up exactly.
inline bool has_offsets(const emulator_settings& settings)
{
    return settings.slot_offset != 0.0 || settings.clock_ppm != 0.0 ||
           settings.random_offsets;
}

//! The most by which two nodes' slots are apart, in slots, after this many of a trial.
inline double slots_apart(const emulator_settings& settings, double slots)
{
    const double drift = 1e-6 * settings.clock_ppm * slots;
    return settings.random_offsets ? 1.0 + 2.0 * std::abs(drift)
                                   : std::abs(settings.slot_offset + drift);
}

//! How one node's slots lie in a trial, in the samples of a perfect clock.
struct node_clock {
    double offset = 0.0;
    double error = 0.0; //!< how much longer its samples last, as a share

    //! How late it is after \p elapsed samples.
    double delay(std::int64_t elapsed) const
    {
        return offset + error * static_cast<double>(elapsed);
    }
};

//! A drawn offset is a whole number of samples, so that no beacon is on the edge of being
//! heard.
inline node_clock clock_of(const emulator_settings& settings,
                           std::uint32_t node,
                           std::uint64_t trial,
                           std::int64_t slot_samples)
{
    const auto length = static_cast<double>(slot_samples);
    const double error = settings.clock_ppm * 1e-6;
    if (!settings.random_offsets) {
        return node % 2 == 0 ? node_clock{}
                             : node_clock{ settings.slot_offset * length, error };
    }
    keyed_random random(settings.seed, purpose::clocks, node);
    return { std::floor(length * random.uniform(trial, 0, 0)),
             error * (2.0 * random.uniform(trial, 0, 1) - 1.0) };
}

} // namespace gr::rendezvous
