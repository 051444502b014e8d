// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

using hop_list = std::vector<std::int16_t>;

//! One sequence that a node may follow.
struct sequence_variant {
    hop_list hops; //!< the lead-in, and one period
    std::size_t lead_in = 0;
    double probability = 0.0;

    std::size_t period() const { return hops.size() - lead_in; }
};

//! All that a node's algorithm may do.
struct sequence_table {
    std::vector<std::int64_t> available;
    //! Empty for a built-in algorithm that draws as it runs.
    std::vector<sequence_variant> variants;
    //! The periods alone, with those that are rotations of one another counted as one.
    std::vector<sequence_variant> cycles;
};

//! \throws std::invalid_argument if there are too many, or they cannot be listed
sequence_table tabulate(const policy& hopping, int role);

[[noreturn]] void refuse_as_too_large(const policy& hopping);

} // namespace gr::rendezvous
