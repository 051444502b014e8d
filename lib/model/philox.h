// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/wide_product.h"

#include <array>

/*
 * The counter-based generator Philox4x64-7 of Salmon, Moraes, Dror and Shaw, "Parallel
 * random numbers: as easy as 1, 2, 3". Their library, Random123, gives the same numbers,
 * but conda-forge does not have it.
 */
namespace gr::rendezvous::philox {

using words = std::array<std::uint64_t, 4>;
using key = std::array<std::uint64_t, 2>;

[[gnu::always_inline]] inline words generate(const words& counter, const key& seed)
{
    // Seven rounds are the fewest with which Philox passes BigCrush.
    constexpr int rounds = 7;
    auto [a, b, c, d] = counter;
    auto [first, second] = seed;
#pragma GCC unroll 7
    for (int round = 0; round < rounds; round++) {
        const wide_product left = multiply_wide(0xd2e7470ee14c6c93, a);
        const wide_product right = multiply_wide(0xca5a826395121157, c);
        a = right.high ^ b ^ first;
        b = right.low;
        c = left.high ^ d ^ second;
        d = left.low;
        first += 0x9e3779b97f4a7c15;
        second += 0xbb67ae8584caa73b;
    }
    return { a, b, c, d };
}

} // namespace gr::rendezvous::philox
