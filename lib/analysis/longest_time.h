// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/distribution_base.h"

#include <gnuradio/rendezvous/worst_case.h>

namespace gr::rendezvous {

//! The longest time that has been found, and a case that takes it.
struct longest_time {
    double slots = 0.0;
    meeting_case example;

    bool is_infinite() const { return slots == infinity; }

    //! Keeps this time, on the channels of \p layout.
    void set(double time,
             const meeting_case& layout,
             const std::array<std::vector<std::uint64_t>, 2>& draws,
             const std::array<std::uint64_t, 2>& from,
             std::optional<std::int64_t> channel = std::nullopt)
    {
        slots = time;
        example = layout;
        example.channel = channel;
        for (const int role : { 0, 1 }) {
            example.nodes[role].draws = draws[role];
            example.nodes[role].slot = from[role];
        }
    }

    //! The same, for a node of this \p role that is \p ahead of one at its slot 0.
    void set_ahead(double time,
                   const meeting_case& layout,
                   int role,
                   const std::vector<std::uint64_t>& earlier,
                   std::uint64_t ahead,
                   const std::vector<std::uint64_t>& later)
    {
        if (role == 0) {
            set(time, layout, { earlier, later }, { ahead, 0 });
        } else {
            set(time, layout, { later, earlier }, { 0, ahead });
        }
    }
};

} // namespace gr::rendezvous
