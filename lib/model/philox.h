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

// Seven rounds are the fewest with which Philox passes BigCrush.
constexpr int rounds = 7;
constexpr key multipliers{ 0xd2e7470ee14c6c93, 0xca5a826395121157 };
constexpr key key_steps{ 0x9e3779b97f4a7c15, 0xbb67ae8584caa73b };

[[gnu::always_inline]] inline words generate(const words& counter, const key& seed)
{
    auto [a, b, c, d] = counter;
    auto [first, second] = seed;
#pragma GCC unroll 7
    for (int round = 0; round < rounds; round++) {
        const wide_product left = multiply_wide(multipliers[0], a);
        const wide_product right = multiply_wide(multipliers[1], c);
        a = right.high ^ b ^ first;
        b = right.low;
        c = left.high ^ d ^ second;
        d = left.low;
        first += key_steps[0];
        second += key_steps[1];
    }
    return { a, b, c, d };
}

constexpr std::size_t most_columns = 64;
using block_columns = std::array<std::array<std::uint64_t, most_columns>, 4>;

/*!
 * Turns the first \p count columns from counters into blocks. A counter's last two words
 * are taken to be 0. It does eight at a time if the processor can, and may then change
 * the other columns.
 */
void generate_many(std::size_t count, const key& seed, block_columns& blocks);

} // namespace gr::rendezvous::philox
