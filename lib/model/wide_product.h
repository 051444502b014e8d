// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::rendezvous {

//! All 128 bits of the product of two 64-bit numbers.
struct wide_product {
    std::uint64_t high;
    std::uint64_t low;
};

//! For processors that have no 128-bit type.
constexpr wide_product multiply_in_halves(std::uint64_t a, std::uint64_t b)
{
    constexpr std::uint64_t half = 0xffffffff;
    const std::uint64_t first =
        (a >> 32U) * (b & half) + ((a & half) * (b & half) >> 32U);
    const std::uint64_t second = (a & half) * (b >> 32U) + (first & half);
    return { (a >> 32U) * (b >> 32U) + (first >> 32U) + (second >> 32U), a * b };
}

[[gnu::always_inline]] constexpr wide_product multiply_wide(std::uint64_t a,
                                                            std::uint64_t b)
{
#ifdef __SIZEOF_INT128__
    const __uint128_t wide = static_cast<__uint128_t>(a) * b;
    return { static_cast<std::uint64_t>(wide >> 64U), static_cast<std::uint64_t>(wide) };
#else
    return multiply_in_halves(a, b);
#endif
}

} // namespace gr::rendezvous
