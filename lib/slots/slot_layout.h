// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/beacon_format.h"

#include <gnuradio/rendezvous/node_settings.h>

namespace gr::rendezvous {

//! Samples from \c first up to, but not including, \c end.
struct sample_range {
    std::int64_t first = 0;
    std::int64_t end = 0;
};

//! Where things are within a slot, in samples from its start.
class slot_layout
{
public:
    explicit slot_layout(const node_settings& settings)
        : d_samples(settings.slot_samples()),
          d_guard(settings.guard_samples),
          d_full_duplex(settings.duplex == duplex::full)
    {
    }

    std::int64_t samples() const { return d_samples; }

    static std::int64_t beacon_start(std::int64_t mini_slot, std::int64_t guard)
    {
        return mini_slot * (beacon_samples + guard) + guard / 2;
    }

    std::int64_t beacon_start(std::int64_t mini_slot) const
    {
        return beacon_start(mini_slot, d_guard);
    }

    //! What a node misses by sending a beacon at \p start.
    sample_range deaf_range(std::int64_t start) const
    {
        if (d_full_duplex) {
            return {};
        }
        const std::int64_t first = start - d_guard / 2;
        return { std::max<std::int64_t>(first, 0),
                 std::min(first + beacon_samples + d_guard, d_samples) };
    }

private:
    std::int64_t d_samples;
    std::int64_t d_guard;
    bool d_full_duplex;
};

} // namespace gr::rendezvous
