// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/difference_set.h"

#include "hopping/primes.h"

#include <algorithm>
#include <set>

namespace gr::rendezvous {
namespace {

using residues = std::vector<std::uint64_t>;

//! The prime and the exponent, which is 0 if \p number is no power of a prime.
std::pair<std::uint64_t, std::uint64_t> as_prime_power(std::uint64_t number)
{
    std::uint64_t prime = 2;
    while (number % prime != 0) {
        prime++;
    }
    std::uint64_t exponent = 0;
    for (; number % prime == 0; number /= prime) {
        exponent++;
    }
    return { prime, number == 1 ? exponent : 0 };
}

//! The recurrence modulo \p prime whose coefficients are the digits of \p rule.
residues
recur(std::uint64_t rule, std::uint64_t prime, std::size_t degree, std::size_t length)
{
    residues terms(degree, 0);
    terms.back() = 1;
    while (terms.size() < length) {
        std::uint64_t sum = 0;
        std::uint64_t digits = rule;
        for (std::size_t k = terms.size() - degree; digits != 0; k++, digits /= prime) {
            sum += digits % prime * terms[k];
        }
        terms.push_back(sum % prime);
    }
    return terms;
}

bool is_perfect(const residues& members, std::uint64_t modulus)
{
    if (members.size() * (members.size() - 1) + 1 != modulus) {
        return false;
    }
    std::set<std::uint64_t> differences;
    for (const std::uint64_t a : members) {
        for (const std::uint64_t b : members) {
            differences.insert((modulus + a - b) % modulus);
        }
    }
    return differences.size() == modulus;
}

//! Of the set and its mirror image, each moved to hold 0 and 1, the lesser.
residues in_standard_form(const residues& members, std::uint64_t modulus)
{
    const std::uint64_t zero = *std::find_if(members.begin(), members.end(), [&](auto a) {
        return std::binary_search(members.begin(), members.end(), (a + 1) % modulus);
    });
    std::set<std::uint64_t> moved;
    std::set<std::uint64_t> mirrored;
    for (const std::uint64_t member : members) {
        moved.insert((modulus + member - zero) % modulus);
        mirrored.insert((modulus + zero + 1 - member) % modulus);
    }
    const auto& lesser = std::min(moved, mirrored);
    return { lesser.begin(), lesser.end() };
}

} // namespace

std::uint64_t least_plane_order(std::uint64_t channels)
{
    for (std::uint64_t q = 2;; q++) {
        const std::uint64_t points = q * q + q + 1;
        if (q * q >= channels && as_prime_power(q).second > 0 &&
            first_prime_from(points) == points) {
            return q;
        }
    }
}

// Singer's construction. A maximal recurrence over the prime field runs through the
// powers of a generator of GF(q^3). Those with no trace in GF(q) are a line of the
// projective plane, and are where the recurrence is zero at several terms a modulus
// apart.
residues perfect_difference_set(std::uint64_t order)
{
    const auto [prime, exponent] = as_prime_power(order);
    const std::uint64_t modulus = order * order + order + 1;
    for (std::uint64_t rule = 1;; rule++) {
        const residues terms = recur(rule, prime, 3 * exponent, exponent * modulus);
        residues members;
        for (std::uint64_t i = 0; i < modulus; i++) {
            std::uint64_t sum = 0;
            for (std::uint64_t k = i; k < terms.size(); k += modulus) {
                sum += terms[k];
            }
            if (sum == 0) {
                members.push_back(i);
            }
        }
        if (is_perfect(members, modulus)) {
            return in_standard_form(members, modulus);
        }
    }
}

} // namespace gr::rendezvous
