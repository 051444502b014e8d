// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::rendezvous {

//! The least prime power q with q^2 at least \p channels and q^2 + q + 1 prime.
std::uint64_t least_plane_order(std::uint64_t channels);

//! q + 1 residues modulo q^2 + q + 1, from 0 and 1 up, of which every other residue is a
//! difference exactly once. \p order is the prime power q.
std::vector<std::uint64_t> perfect_difference_set(std::uint64_t order);

} // namespace gr::rendezvous
