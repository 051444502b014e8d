// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hopper.h"

#include <unordered_map>

namespace gr::rendezvous {

//! Where a built-in algorithm has few sequences, this keeps each one that comes up. Two
//! nodes' tables show the slots in which they are apart, far faster than their hops do.
class sequence_cache
{
public:
    //! For the trial that \p node has just begun. Returns whether it has a table.
    bool begin(hopper& node);

    //! The first slot of the trial from \p slot on in which the two may be on one
    //! channel, or else \p end.
    std::uint64_t next_together(const sequence_cache& other,
                                std::uint64_t slot,
                                std::uint64_t end) const;

private:
    std::size_t place_of(std::uint64_t slot) const;

    std::unordered_map<std::uint64_t, std::vector<std::uint16_t>> d_sequences;
    const std::vector<std::uint16_t>* d_hops = nullptr; //!< the lead-in and one period
    std::uint64_t d_phase = 0;
    std::uint64_t d_lead_in = 0;
    bool d_draws_as_it_hops = false;
};

} // namespace gr::rendezvous
