// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/beacon_format.h"

#include <optional>
#include <queue>

namespace gr::rendezvous {

/*!
 * Lists the frames of the beacon's convolutional code, the likeliest first. gr-fec gives
 * only the first.
 *
 * Every path is an earlier one with one more detour from the survivors, so a forward pass
 * that keeps what each detour costs is enough to find them all in order.
 */
class list_viterbi
{
public:
    //! The payload and its CRC, least significant bit first, and the zeros of the tail.
    using frame = std::array<std::uint8_t, (frame_bits + tail_bits + 7) / 8>;

    //! Begins a list of up to \p length frames. A positive value in \p soft favours a 1.
    void start(const symbol_block& soft, std::size_t length);

    std::optional<frame> next();

private:
    static constexpr int states = 1 << tail_bits;
    static constexpr int steps = frame_bits + tail_bits;

    struct detour {
        float loss; //!< of the whole path, against the best one
        std::size_t parent;
        int step;

        bool operator<(const detour& other) const { return loss > other.loss; }
    };

    void trace_back(frame& bits, int step, unsigned state, float loss);
    void offer(const detour& candidate);

    //! By how much a state's predecessor with a 1 in its top bit beats the other.
    std::array<std::array<float, states>, steps> d_margins{};
    std::size_t d_length = 0;
    std::vector<frame> d_listed;
    std::priority_queue<detour> d_detours;
    std::priority_queue<float> d_least_losses; //!< as many as the list has room for
};

} // namespace gr::rendezvous
