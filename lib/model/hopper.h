// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/alias_table.h"
#include "model/keyed_random.h"

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

struct hop {
    std::uint32_t channel;
    std::uint32_t mini_slot; //!< the part of the slot in which the node sends
};

//! One node's hops, as a function of its seed, its id, the trial and the slot.
class hopper
{
public:
    hopper(const policy& hopping,
           std::uint64_t seed,
           std::uint32_t node_id,
           std::uint32_t mini_slots)
        : d_channels(hopping.p()),
          d_random(seed, purpose::hop, node_id),
          d_mini_slots(mini_slots)
    {
    }

    //! \p slot counts from 0 at the start of the trial.
    hop at(std::uint64_t trial, std::uint64_t slot)
    {
        // The low 16 bits pick the mini-slot and the other 48 the channel.
        constexpr std::uint64_t low = 0xffff;
        const std::uint64_t bits = d_random.bits(trial, 0, slot);
        return { d_channels.pick(to_unit(bits & ~low)),
                 static_cast<std::uint32_t>(((bits & low) * d_mini_slots) >> 16U) };
    }

private:
    alias_table d_channels;
    keyed_random d_random;
    std::uint32_t d_mini_slots;
};

} // namespace gr::rendezvous
