// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/keyed_random.h"

#include <array>
#include <cstdint>
#include <vector>

namespace gr::rendezvous {

/*!
 * Walker's alias method: one uniform number picks among n outcomes in constant time.
 * The library samplers do not promise the same mapping in every version, and a seed has
 * to.
 */
class alias_table
{
public:
    explicit alias_table(const std::vector<double>& probabilities);

    //! \p bits are uniform. The high ones matter most.
    std::uint32_t pick(std::uint64_t bits) const
    {
        // The high word of the product is a column, and the low word a place in it.
        const auto [index, place] = multiply_wide(bits, d_columns.size());
        const column& chosen = d_columns[index];
        return chosen.outcome[place < chosen.share ? 0 : 1];
    }

    //! What pick() gives for each value of the top \c glance_bits, or \c unsure.
    std::vector<std::uint16_t> at_a_glance() const;
    static constexpr unsigned glance_bits = 12;
    static constexpr std::uint16_t unsure = 0x8000;

private:
    struct column {
        std::uint64_t share; //!< of 2^64, that belongs to outcome[0]
        std::array<std::uint32_t, 2> outcome;
    };

    std::vector<column> d_columns;
};

} // namespace gr::rendezvous
