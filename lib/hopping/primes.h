// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::rendezvous {

inline std::uint64_t first_prime_from(std::uint64_t least)
{
    for (std::uint64_t n = least < 2 ? 2 : least;; n++) {
        std::uint32_t divisor = 2;
        while (std::uint64_t{ divisor } * divisor <= n && n % divisor != 0) {
            divisor++;
        }
        if (std::uint64_t{ divisor } * divisor > n) {
            return n;
        }
    }
}

} // namespace gr::rendezvous
