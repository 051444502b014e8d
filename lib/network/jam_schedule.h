// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/keyed_random.h"

#include <gnuradio/rendezvous/emulator_settings.h>
#include <deque>

namespace gr::rendezvous {

//! Whether the jammer is an informed one that has yet to be given its channels.
inline bool must_choose_channels(const emulator_settings& settings)
{
    return settings.jammed > 0 && settings.jammer == jammer::informed &&
           settings.jammed_channels.empty();
}

inline bool has_moving_jammer(const emulator_settings& settings)
{
    return settings.jammed > 0 && settings.jammer != jammer::informed;
}

//! Whether the jammer's channels in one slot say nothing of those in another.
inline bool has_memoryless_jammer(const emulator_settings& settings)
{
    return settings.jammed > 0 && settings.jammer == jammer::random &&
           settings.jam_slots == 1;
}

//! The channels that a jammer blocks, slot by slot.
class jam_schedule
{
public:
    jam_schedule(const emulator_settings& settings, std::size_t channels);

    /*!
     * Moves to a slot. A follower must be taken through each trial's slots in order.
     * \param sent the channel of each node, or a number that is none if it is silent
     */
    void move_to(std::uint64_t trial,
                 std::uint64_t slot,
                 const std::vector<std::uint32_t>& sent);

    bool blocks(std::uint32_t channel) const { return d_is_blocked[channel] != 0; }

private:
    void sweep(std::uint64_t trial, std::uint64_t slot);
    void draw(std::uint64_t trial, std::uint64_t stay);
    void follow(std::uint64_t trial,
                std::uint64_t slot,
                const std::vector<std::uint32_t>& sent);
    //! Makes it the latest, in place of the earliest if there is no room.
    void block(std::uint32_t channel);
    void block_none();

    jammer d_kind;
    std::size_t d_count;
    std::uint64_t d_slots;
    keyed_random d_random;
    std::vector<std::uint8_t> d_is_blocked;
    std::deque<std::uint32_t> d_blocked;   //!< the earliest first
    std::deque<std::uint32_t> d_overheard; //!< what a follower has yet to act on
    std::pair<std::uint64_t, std::uint64_t> d_drawn_for{ 0, UINT64_MAX };
};

} // namespace gr::rendezvous
