// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hop.h"

#include <vector>

namespace gr::rendezvous {

//! Every node's hops in the last few slots that were drawn.
class hop_window
{
public:
    //! \p slots is a power of two.
    hop_window(std::size_t nodes, std::uint64_t slots)
        : d_nodes(nodes), d_mask(slots - 1), d_hops(nodes * slots)
    {
    }

    std::uint64_t slots() const { return d_mask + 1; }

    //! By node.
    hop* at(std::uint64_t slot) { return &d_hops[(slot & d_mask) * d_nodes]; }
    const hop* at(std::uint64_t slot) const { return &d_hops[(slot & d_mask) * d_nodes]; }

private:
    std::size_t d_nodes;
    std::uint64_t d_mask;
    std::vector<hop> d_hops;
};

} // namespace gr::rendezvous
