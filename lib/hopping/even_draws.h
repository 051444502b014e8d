// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/keyed_random.h"

#include <vector>

namespace gr::rendezvous {

/*!
 * A sender's first random gaps, for the trials of one group of an estimate.
 *
 * What follows a sender's packet depends mostly on where it falls in the listener's
 * cycle. The trials whose k-th packets fall in the same part of it therefore take their
 * k-th gaps from one evenly spread sequence. Each k has a random shift, on which those
 * places cannot depend, so within a trial the gaps are still uniform and independent.
 */
class even_draws
{
public:
    static constexpr std::uint64_t most = 128; //!< gaps in a trial

    //! The listener wakes every \p cycle slots.
    even_draws(std::uint64_t seed, std::uint32_t group, std::uint64_t cycle)
        : d_random(seed, purpose::even_gaps, group), d_slot_share(UINT64_MAX / cycle + 1)
    {
    }

    //! Begins a trial.
    void forget() { d_drawn = d_first_part = 0; }

    //! The trial has had a chance to meet. Its weight is now less, so it no longer shares
    //! a sequence with those that have had none.
    void set_apart() { d_first_part = parts; }

    //! The listener's slot number less the sender's, which may wrap around.
    void set_offset(std::uint64_t slots) { d_offset = slots; }

    //! 32 bits for the gap with this \p number, which begins at the sender's \p slot.
    //! No number may be left out.
    std::uint32_t at(std::uint64_t number, std::uint64_t slot)
    {
        if (number == d_drawn) {
            d_draws[d_drawn++] = draw(number, slot);
        }
        return d_draws[number];
    }

private:
    static constexpr std::uint32_t parts = 128; //!< of the cycle

    struct gap_sequence {
        std::uint32_t shift;
        std::array<std::uint8_t, 2 * parts> taken{};
    };

    std::uint32_t draw(std::uint64_t number, std::uint64_t slot)
    {
        // The golden ratio and the root of 2 spread the draws of neighbouring parts too.
        constexpr std::uint32_t golden_step = 2654435769U;
        constexpr std::uint32_t root_step = 1779033703U;
        if (number == d_sequences.size()) {
            d_sequences.push_back(
                { static_cast<std::uint32_t>(d_random.bits(0, 0, number)) });
        }
        gap_sequence& own = d_sequences[number];
        const std::uint64_t within = (slot + d_offset) * d_slot_share >> 32U;
        const auto part =
            static_cast<std::uint32_t>(d_first_part + (within * parts >> 32U));
        const std::uint32_t point =
            own.shift + own.taken[part]++ * golden_step + part * root_step;
        // Folded, so that the shortest gap is not next to the longest.
        return point >> 31U != 0 ? ~(point << 1U) : point << 1U;
    }

    keyed_random d_random;
    std::uint64_t d_slot_share; //!< of the cycle, in 64 bits
    std::uint64_t d_offset = 0;
    std::vector<gap_sequence> d_sequences;
    std::uint64_t d_first_part = 0;
    std::uint64_t d_drawn = 0;
    std::array<std::uint32_t, most> d_draws{};
};

} // namespace gr::rendezvous
