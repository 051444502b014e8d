// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/slot_layout.h"

#include <gnuradio/rendezvous/summary.h>

namespace gr::rendezvous {

//! Digests of those settings of a radio that its peer must share.
struct radio_identity {
    std::uint32_t frequencies = 0;
    std::uint32_t model = 0; //!< 0 if it imposes none, like the next
    std::uint32_t seed = 0;
};

//! What a radio tells its node about a stretch of the node's samples.
struct radio_report {
    //! Empty means that every burst before span.end has now been accounted for.
    std::optional<fault> kind;
    sample_range span;
    //! The radio cannot hear itself, so the node should find its delay through the peer.
    bool needs_delay = false;
    bool of_bursts = false; //!< the fault hit what was sent, not only what was received
    std::uint64_t count =
        1; //!< the bursts or gaps that it stands for; only the radio knows
    std::optional<radio_identity> identity = {}; //!< said once, as the radio starts
};

} // namespace gr::rendezvous
