// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/kernels.h"
#include "slots/slot_plan.h"

namespace gr::rendezvous {

/*!
 * Says whether a slot's channel is busy, from its samples. It goes by the quietest
 * mini-slot in which the node listened, so the peer's beacon does not count. The floor is
 * the least that this has been on any channel.
 */
class energy_sensor
{
public:
    bool is_busy(const slot_plan& plan, const gr_complex* samples)
    {
        constexpr double margin = 4.0; // 6 dB
        // The floor follows a rise in gain or temperature by 1 dB in 2,300 slots.
        constexpr double creep = 1.0001;
        const std::int64_t part = beacon_samples + plan.guard_samples;
        double quietest = INFINITY;
        for (std::int64_t first = plan.guard_samples / 2;
             first + beacon_samples <= plan.samples;
             first += part) {
            if (first + beacon_samples <= plan.deaf.first || first >= plan.deaf.end) {
                const double energy =
                    correlate(samples + first, samples + first, beacon_samples).real();
                // Samples that were lost are zeros.
                const bool is_whole =
                    samples[first] != samples[first + beacon_samples - 1];
                quietest = is_whole && energy < quietest ? energy : quietest;
            }
        }
        if (std::isinf(quietest)) {
            return false;
        }
        d_floor = std::min(d_floor * creep, quietest);
        return quietest > margin * d_floor;
    }

private:
    double d_floor = INFINITY;
};

} // namespace gr::rendezvous
