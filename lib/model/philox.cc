// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/philox.h"

#include <cstring>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace gr::rendezvous::philox {
namespace {

#ifdef __x86_64__
constexpr std::size_t lane_count = 8;
using word_lanes [[gnu::vector_size(8 * lane_count)]] = std::uint64_t;

struct lane_products {
    word_lanes high;
    word_lanes low;
};

//! Of the low halves.
[[gnu::target("avx512f"), gnu::always_inline]] inline word_lanes
half_products(word_lanes a, std::uint64_t b)
{
    return word_lanes(
        _mm512_maskz_mul_epu32(0xff, __m512i(a), __m512i(word_lanes{} + b)));
}

//! As multiply_in_halves().
[[gnu::target("avx512f"), gnu::always_inline]] inline lane_products
multiply_lanes(word_lanes a, std::uint64_t b)
{
    constexpr std::uint64_t half = 0xffffffff;
    const word_lanes lowest = half_products(a, b);
    const word_lanes first = half_products(a >> 32U, b) + (lowest >> 32U);
    const word_lanes second = half_products(a, b >> 32U) + (first & half);
    return { half_products(a >> 32U, b >> 32U) + (first >> 32U) + (second >> 32U),
             second << 32U | (lowest & half) };
}

[[gnu::target("avx512f")]] void
generate_in_lanes(std::size_t count, const key& seed, block_columns& blocks)
{
    // A round waits for the last, so several sets of lanes are taken through it together.
    constexpr std::size_t sets = 4;
    static_assert(most_columns % (sets * lane_count) == 0);
    for (std::size_t from = 0; from < count; from += sets * lane_count) {
        std::array<std::array<word_lanes, sets>, 4> state{};
        auto& [a, b, c, d] = state;
        std::memcpy(a.data(), &blocks[0][from], sizeof a);
        std::memcpy(b.data(), &blocks[1][from], sizeof b);
        auto [first, second] = seed;
#pragma GCC unroll 7
        for (int round = 0; round < rounds; round++) {
#pragma GCC unroll 4
            for (std::size_t k = 0; k < sets; k++) {
                const lane_products left = multiply_lanes(a[k], multipliers[0]);
                const lane_products right = multiply_lanes(c[k], multipliers[1]);
                a[k] = right.high ^ b[k] ^ first;
                b[k] = right.low;
                c[k] = left.high ^ d[k] ^ second;
                d[k] = left.low;
            }
            first += key_steps[0];
            second += key_steps[1];
        }
        for (std::size_t word = 0; word < state.size(); word++) {
            std::memcpy(&blocks[word][from], state[word].data(), sizeof b);
        }
    }
}
#endif

} // namespace

void generate_many(std::size_t count, const key& seed, block_columns& blocks)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f")) {
        generate_in_lanes(count, seed, blocks);
        return;
    }
#endif
    const key own = seed;
    for (std::size_t k = 0; k < count; k++) {
        const words block = generate({ blocks[0][k], blocks[1][k], 0, 0 }, own);
        for (std::size_t word = 0; word < block.size(); word++) {
            blocks[word][k] = block[word];
        }
    }
}

} // namespace gr::rendezvous::philox
