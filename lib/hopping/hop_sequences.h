// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

// The classic sequences over M channels, from their published definitions. Each gives a
// channel from 0 to M - 1 for slot t, which counts from 0 at the start of the sequence.
namespace gr::rendezvous {

//! A slot in which a node neither sends nor listens.
constexpr std::int64_t idle = -1;

inline std::uint64_t first_prime_from(std::uint64_t least)
{
    for (std::uint64_t n = least < 2 ? 2 : least;; n++) {
        std::uint64_t divisor = 2;
        while (divisor * divisor <= n && n % divisor != 0) {
            divisor++;
        }
        if (divisor * divisor > n) {
            return n;
        }
    }
}

//! Theis, Thomas and DaSilva. The caller draws a new rate for each round.
struct modular_clock_sequence {
    std::uint64_t m;
    std::uint64_t prime = first_prime_from(m);

    std::uint64_t round_slots() const { return 2 * prime; }

    // A round takes the clock twice round, so each begins where the first did.
    std::int64_t at(std::uint64_t t, std::uint64_t start, std::uint64_t rate) const
    {
        return static_cast<std::int64_t>((start + rate * (t % prime + 1)) % prime % m);
    }
};

//! Liu, Lin, Chu and Leung. In the first round, 1 <= i <= prime and 1 <= r <= m.
struct jump_stay_sequence {
    std::uint64_t m;
    std::uint64_t prime = first_prime_from(m + 1);

    std::uint64_t round_slots() const { return 3 * prime; }
    std::uint64_t period() const { return round_slots() * m * prime; }

    std::int64_t at(std::uint64_t t, std::uint64_t first_i, std::uint64_t first_r) const
    {
        const std::uint64_t round = t / round_slots();
        const std::uint64_t r = (first_r - 1 + round) % m + 1;
        const std::uint64_t i = (first_i - 1 + round / m) % prime + 1;
        t %= round_slots();
        const std::uint64_t j = t < 2 * prime ? (i + t * r - 1) % prime + 1 : r;
        return static_cast<std::int64_t>((j - 1) % m);
    }
};

//! Yang et al.
struct drseq_sequence {
    std::uint64_t m;

    std::uint64_t period() const { return 2 * m + 1; }

    std::int64_t at(std::uint64_t t) const
    {
        t %= period();
        return t == m ? idle : static_cast<std::int64_t>(t < m ? t : 2 * m - t);
    }
};

} // namespace gr::rendezvous
