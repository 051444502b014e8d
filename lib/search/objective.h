// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/crowding.h"

namespace gr::rendezvous {

//! What a search is to minimise, and over which policies.
struct objective {
    double slot_efficiency = 1.0;
    std::uint64_t deadline = 0; //!< P(TTR > deadline), or with 0 the ETTR
    double min_p = 0.0;
    crowding crowd = {};
    std::size_t jammed = 0; //!< the worst case of losing this many channels counts

    //! Whether the two nodes are alone, as in the paper.
    bool is_plain() const { return crowd.is_empty() && jammed == 0; }
};

//! A chance of missing the deadline that is below this is lost in rounding.
constexpr double least_miss = 1e-15;

} // namespace gr::rendezvous
