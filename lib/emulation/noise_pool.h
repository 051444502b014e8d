// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/keyed_random.h"

#include <gnuradio/gr_complex.h>
#include <vector>

namespace gr::rendezvous {

//! A complex normal number of unit power, from two uniform ones in [0, 1).
gr_complex complex_normal(double first, double second);

/*!
 * White Gaussian noise at the cost of a copy. Each stretch of output is the sum of two
 * stretches of a fixed pool, picked at random, of which one is conjugated: there are
 * four billion such pairs.
 */
class noise_pool
{
public:
    explicit noise_pool(std::uint64_t seed);

    //! Adds noise of RMS \p amplitude. \p key selects the noise, and should be random.
    void
    add(gr_complex* out, std::int64_t count, float amplitude, std::uint64_t key) const;

private:
    std::vector<gr_complex> d_pool;
};

} // namespace gr::rendezvous
