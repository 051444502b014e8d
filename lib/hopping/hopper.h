// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/sequence_player.h"
#include "model/alias_table.h"
#include "model/keyed_random.h"

#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/policy.h>
#include <optional>

namespace gr::rendezvous {

struct hop {
    std::uint32_t channel;
    std::uint32_t mini_slot; //!< the part of the slot in which the node sends

    bool is_idle() const { return channel == static_cast<std::uint32_t>(idle); }
};

//! One node's hops, as a function of its seed, its id, the trial and the slot.
class hopper
{
public:
    static constexpr std::uint64_t batch = keyed_random::block_words;

    //! \p earlier matters only to a sequence.
    hopper(const policy& hopping, const node_settings& settings, bool earlier = false)
        : d_channels(hopping.p()),
          d_random(settings.seed, purpose::hop, settings.node_id),
          d_mini_slots(settings.mini_slots)
    {
        if (hopping.kind() != policy_kind::blind) {
            d_sequence.emplace(hopping, settings.seed, settings.node_id, earlier);
        }
    }

    //! \p slot counts from 0 at the start of the trial.
    hop at(std::uint64_t trial, std::uint64_t slot)
    {
        hop result = from_bits(d_random.bits(trial, 0, slot));
        if (d_sequence) {
            result.channel = static_cast<std::uint32_t>(d_sequence->at(trial, slot));
        }
        return result;
    }

    //! The same hops as at(), more cheaply, for a blind policy. \p first is a multiple of
    //! \c batch.
    std::array<hop, batch> batch_from(std::uint64_t trial, std::uint64_t first) const
    {
        const auto words = d_random.block(trial, 0, first / batch);
        return { from_bits(words[0]),
                 from_bits(words[1]),
                 from_bits(words[2]),
                 from_bits(words[3]) };
    }

private:
    hop from_bits(std::uint64_t bits) const
    {
        // The low 16 bits pick the mini-slot and the other 48 the channel.
        constexpr std::uint64_t low = 0xffff;
        return { d_channels.pick(bits & ~low),
                 static_cast<std::uint32_t>(((bits & low) * d_mini_slots) >> 16U) };
    }

    alias_table d_channels;
    keyed_random d_random;
    std::uint32_t d_mini_slots;
    std::optional<sequence_player> d_sequence;
};

} // namespace gr::rendezvous
