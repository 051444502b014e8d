// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/drawn_set.h"
#include "model/alias_table.h"
#include "model/keyed_random.h"

#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/policy.h>
#include <optional>

namespace gr::rendezvous {

//! One node's hops, from its seed, its id, the trial, the slot and what it has observed.
class hopper
{
public:
    static constexpr std::uint64_t batch = keyed_random::block_words;

    //! \p place and \p earlier matter only to an algorithm.
    hopper(const policy& hopping,
           const node_settings& settings,
           int place = 1,
           bool earlier = false)
        : d_channels(hopping.p()),
          d_random(settings.seed, purpose::hop, settings.node_id),
          d_mini_slots(settings.mini_slots),
          d_p(hopping.p()),
          d_radios(hopping.radios())
    {
        if (hopping.kind() != policy_kind::blind) {
            d_player =
                std::make_unique<algorithm_player>(hopping, settings, place, earlier);
        }
        if (drawn_set::suits(hopping)) {
            d_set.emplace();
        }
    }

    //! For the node with this place in a network. All but the second are ahead.
    static hopper
    at_place(const policy& hopping, const node_settings& settings, std::uint32_t place)
    {
        return { hopping, settings, static_cast<int>(place), place != 1 };
    }

    //! \p slot counts from 0 at the start of the trial.
    hop at(std::uint64_t trial, std::uint64_t slot, std::int64_t radio = 0)
    {
        const std::uint64_t bits = d_random.bits(trial, radio, slot);
        if (d_set) {
            d_set->move_to(trial, *d_player);
            return { d_set->pick(bits), mini_slot_of(bits) };
        }
        hop result = from_bits(bits);
        if (d_player) {
            result.follow(d_player->at(trial, slot, radio));
        }
        return result;
    }

    //! The same more cheaply, with no mini-slot. A hop that is returned through memory
    //! stalls the processor, as its one-byte mode is read back as a word.
    [[gnu::always_inline]] hop roughly_at(std::uint64_t trial, std::uint64_t slot)
    {
        if (draws_its_own_hops()) {
            return at(trial, slot);
        }
        hop result{};
        result.follow(d_player->at(trial, slot));
        return result;
    }

    //! Whether the hops are drawn here, and not by an algorithm.
    bool draws_its_own_hops() const { return !d_player || d_set; }

    std::size_t radios() const { return d_radios.size(); }

    //! Each radio's hop. Of several on one channel, the first does the work of all, and
    //! the others are idle.
    const std::vector<hop>& radios_at(std::uint64_t trial, std::uint64_t slot)
    {
        for (auto radio = d_radios.begin(); radio != d_radios.end(); ++radio) {
            *radio = at(trial, slot, radio - d_radios.begin());
            for (auto earlier = d_radios.begin(); earlier != radio; ++earlier) {
                if (earlier->channel == radio->channel) {
                    earlier->mode =
                        earlier->mode == radio->mode ? radio->mode : slot_mode::both;
                    radio->follow(algorithm::idle);
                }
            }
        }
        return d_radios;
    }

    std::uint32_t mini_slot(std::uint64_t trial, std::uint64_t slot)
    {
        return from_bits(d_random.bits(trial, 0, slot)).mini_slot;
    }

    //! As batch_from(), for any policy that has random access.
    std::array<hop, batch> algorithm_batch_from(std::uint64_t trial,
                                                std::uint64_t first,
                                                bool with_mini_slots = true)
    {
        if (d_set) {
            d_set->move_to(trial, *d_player);
            const auto words = d_random.block(trial, 0, first / batch);
            const auto hop_of = [&set = *d_set, this](std::uint64_t bits) {
                return hop{ set.pick(bits), mini_slot_of(bits) };
            };
            return {
                hop_of(words[0]), hop_of(words[1]), hop_of(words[2]), hop_of(words[3])
            };
        }
        auto hops = with_mini_slots || !d_player ? batch_from(trial, first)
                                                 : std::array<hop, batch>{};
        if (d_player) {
            const auto channels = d_player->batch_from(trial, first);
            for (std::size_t k = 0; k < batch; k++) {
                hops[k].follow(channels[k]);
            }
        }
        return hops;
    }

    //! Null for a blind policy.
    const algorithm_host* host() const { return d_player ? &d_player->host() : nullptr; }

    //! False for a channel that is sure not to be visited in the last trial asked about.
    bool may_visit(std::uint32_t channel) const
    {
        return d_player ? d_player->host().may_visit(channel) : d_p[channel] > 0.0;
    }

    //! In each slot of that trial, if one radio's hops are independent draws.
    std::optional<double> chance_of(std::uint32_t channel) const
    {
        return d_player ? d_player->host().chance_of(channel) : d_p[channel];
    }

    // See algorithm_player.
    void list_phase(std::uint64_t number, std::uint64_t shift = 0)
    {
        if (d_player) {
            d_player->list_phase(number, shift);
        }
    }
    void start(std::uint64_t trial) { d_player->start(trial); }
    std::int64_t undrawn_at(std::uint64_t slot) { return d_player->undrawn_at(slot); }
    std::uint64_t phase() const { return d_player->phase(); }
    bool is_ahead() const { return d_player && d_player->is_ahead(); }
    std::uint64_t earlier_work() const { return d_player ? d_player->earlier_work() : 0; }

    bool observes() const { return d_player && d_player->observes(); }
    bool has_random_access() const { return !d_player || d_player->has_random_access(); }

    void observe(std::uint64_t trial, const observation& seen)
    {
        if (d_player) {
            d_player->observe(trial, seen);
        }
    }

    void finish(const trial_outcome& outcome)
    {
        if (d_player) {
            d_player->finish(outcome);
        }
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

    //! What gives the draws behind those hops, a block for each batch.
    const keyed_random& draws() const { return d_random; }

    const alias_table& channels() const { return d_channels; }

    hop from_bits(std::uint64_t bits) const
    {
        return { d_channels.pick(bits & ~low_bits), mini_slot_of(bits) };
    }

private:
    //! These pick the mini-slot, and the other 48 the channel.
    static constexpr std::uint64_t low_bits = 0xffff;

    std::uint32_t mini_slot_of(std::uint64_t bits) const
    {
        return static_cast<std::uint32_t>(((bits & low_bits) * d_mini_slots) >> 16U);
    }

    alias_table d_channels;
    keyed_random d_random;
    std::uint32_t d_mini_slots;
    std::vector<double> d_p;
    std::vector<hop> d_radios;
    std::unique_ptr<algorithm_player> d_player;
    std::optional<drawn_set> d_set;
};

} // namespace gr::rendezvous
