// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/philox.h"

#include <cstdint>
#include <tuple>

namespace gr::rendezvous {

//! From here on, trials are not a run's own. An algorithm that seeds a generator with the
//! trial's number then shares no draw with those.
constexpr std::uint64_t first_extra_trial = 1U << 30U;

//! Independent streams under one seed. The values fix what a seed gives: keep them.
enum class purpose : std::uint32_t {
    hop = 1,
    state = 2,
    gate = 3,
    noise_pool = 4,
    noise = 5,
    air = 6,
    fading = 7,
    interference = 8,
    shared_state = 9,
    estimate = 10,
    sequence = 11,
    turn = 12,
    channel_sets = 13,
    sensing = 14,
    importance = 15,
    thinning = 16,
    places = 17,
    jammer = 18,
    labels = 19,
    shared_draws = 20,
    clocks = 21,
    capture = 22,
    even_gaps = 23,
};

//! The top 53 bits as a number in [0, 1).
inline double to_unit(std::uint64_t bits)
{
    return static_cast<double>(static_cast<std::int64_t>(bits >> 11U)) * 0x1p-53;
}

/*!
 * Random numbers addressed by (seed, purpose, node, trial, lane, index). A draw does not
 * depend on which others were made, so thread timing cannot change a result.
 */
class keyed_random
{
public:
    //! One Philox block serves this many neighbouring indices.
    static constexpr std::uint64_t block_words = 4;
    using words = philox::words;

    keyed_random(std::uint64_t seed, purpose use, std::uint32_t node = 0)
        : d_key{ { seed, (static_cast<std::uint64_t>(use) << 32U) | node } },
          d_words(block(0, 0, 0))
    {
    }

    [[gnu::always_inline]] words
    block(std::uint64_t trial, std::uint64_t lane, std::uint64_t number) const
    {
        return philox::generate({ number, trial, lane, 0 }, d_key);
    }

    //! In lane 0. \p place gives each column's trial and the number of its block.
    template <class Place>
    void blocks(std::size_t count, Place place, philox::block_columns& columns) const
    {
        for (std::size_t k = 0; k < count; k++) {
            std::tie(columns[1][k], columns[0][k]) = place(k);
        }
        philox::generate_many(count, d_key, columns);
    }

    std::uint64_t bits(std::uint64_t trial, std::uint64_t lane, std::uint64_t index)
    {
        const std::uint64_t number = index / block_words;
        if (number != d_number || trial != d_trial || lane != d_lane) {
            d_words = block(trial, lane, number);
            d_trial = trial;
            d_lane = lane;
            d_number = number;
        }
        return d_words[index % block_words];
    }

    double uniform(std::uint64_t trial, std::uint64_t lane, std::uint64_t index)
    {
        return to_unit(bits(trial, lane, index));
    }

private:
    philox::key d_key;
    std::uint64_t d_trial = 0;
    std::uint64_t d_lane = 0;
    std::uint64_t d_number = 0;
    words d_words;
};

} // namespace gr::rendezvous
