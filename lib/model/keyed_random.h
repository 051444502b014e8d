// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Random123/philox.h>
#include <cstdint>

namespace gr::rendezvous {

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
    keyed_random(std::uint64_t seed, purpose use, std::uint32_t node = 0)
        : d_key{ { seed, (static_cast<std::uint64_t>(use) << 32U) | node } },
          d_words(r123::Philox4x64()(d_counter, d_key))
    {
    }

    std::uint64_t bits(std::uint64_t trial, std::uint64_t lane, std::uint64_t index)
    {
        // One Philox block serves four neighbouring indices.
        const std::uint64_t block = index / 4;
        if (block != d_counter[0] || trial != d_counter[1] || lane != d_counter[2]) {
            d_counter = { { block, trial, lane, 0 } };
            d_words = r123::Philox4x64()(d_counter, d_key);
        }
        return d_words[index % 4];
    }

    double uniform(std::uint64_t trial, std::uint64_t lane, std::uint64_t index)
    {
        return to_unit(bits(trial, lane, index));
    }

private:
    r123::Philox4x64::key_type d_key;
    r123::Philox4x64::ctr_type d_counter{};
    r123::Philox4x64::ctr_type d_words;
};

} // namespace gr::rendezvous
