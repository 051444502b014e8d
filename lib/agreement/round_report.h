// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/beacon_message.h"

#include <gnuradio/rendezvous/node_settings.h>
#include <optional>

namespace gr::rendezvous {

//! A trial is run in rounds of at most this many slots. Between them the nodes hear each
//! other again, before clocks 5 ppm apart could have drifted by half the default guard.
constexpr std::int64_t longest_round = 1000;

//! How a round went for one node. Slots count from the round's first.
struct round_report {
    enum class reason : std::uint32_t {
        pending, //!< it has left the round, and does not yet know that its bursts went
                 //!< out
        clear,   //!< it ran to the round's end, or until it heard that the peer had left
        reached, //!< it met the peer, or knows that both are linked
        spoiled, //!< nothing from slot \c at on can be trusted
    };

    enum class link_age : std::uint32_t {
        none,
        old, //!< it was linked before the round, and as far as the report can be trusted
        young, //!< it became linked in slot \c at, or if spoiled in the one before that
    };

    reason ending = reason::pending;
    link_age link = link_age::none;
    std::optional<std::int64_t> met; //!< when it first heard the peer
    std::int64_t at = 0;

    static round_report from(const report_fields& fields);
    void fill_in(report_fields& fields) const;
};

//! What both nodes conclude from their two reports, in either order.
struct round_outcome {
    round_outcome(const round_report& one,
                  const round_report& other,
                  goal wanted,
                  std::int64_t length);

    std::optional<std::int64_t> met;
    std::optional<std::int64_t> linked; //!< -1 is the slot before the round
    bool reached = false;
    std::int64_t valid_slots = 0; //!< slots that need not be run again
};

} // namespace gr::rendezvous
