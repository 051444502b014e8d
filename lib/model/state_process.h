// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/alias_table.h"
#include "model/importance_sampler.h"
#include "model/keyed_random.h"
#include "model/model_data.h"

#include <array>
#include <optional>

namespace gr::rendezvous {

/*!
 * The hidden channel states of every trial, as a function of (seed, trial, channel,
 * slot). Each trial starts from fresh stationary states. Only the states asked for are
 * drawn, so the cost does not depend on the number of channels, and the answer does not
 * depend on what was asked before. Slots count from 0 at the start of the trial.
 */
class state_process
{
public:
    state_process(channel_model model, std::uint64_t seed);

    //! From now on each trial's first states are biased, and must be begun with this.
    //! Returns what has their weight.
    const importance_sampler& begin_biased(std::uint64_t trial);

    unsigned state(std::uint64_t trial, std::uint32_t channel, std::uint64_t slot);

    double r_at(std::uint64_t trial, std::uint32_t channel, std::uint64_t slot)
    {
        return d_data.r[state(trial, channel, slot)];
    }

    //! One draw with probability r(state), which decides for both directions.
    bool passes(std::uint64_t trial, std::uint32_t channel, std::uint64_t slot)
    {
        return is_below(r_at(trial, channel, slot), trial, channel, slot, 0);
    }

    //! The same draw, for one listener: 0 is the node with the lower id. Each \p pair of
    //! a network has its own.
    bool reaches(int listener,
                 std::uint64_t trial,
                 std::uint32_t channel,
                 std::uint64_t slot,
                 std::uint64_t pair = 0)
    {
        return is_below(
            own_r(listener, trial, channel, slot), trial, channel, slot, pair);
    }

    //! That draw, where r is known already.
    bool is_below(double r,
                  std::uint64_t trial,
                  std::uint32_t channel,
                  std::uint64_t slot,
                  std::uint64_t pair)
    {
        return r == 1.0 ||
               (r > 0.0 && d_gate.uniform(trial, pair << 32U | channel, slot) < r);
    }

    double
    own_r(int listener, std::uint64_t trial, std::uint32_t channel, std::uint64_t slot)
    {
        return d_own_r[listener][state(trial, channel, slot)];
    }

    //! Whether the listener's r is 0 for the whole trial.
    bool is_dead(int listener, std::uint64_t trial, std::uint32_t channel);

    //! Whether the listener's r is nearer the worst that it can be than the best.
    bool
    is_busy(int listener, std::uint64_t trial, std::uint32_t channel, std::uint64_t slot);

    //! Whether one node may hear when the other does not.
    bool is_paired() const { return !d_data.nodes.empty(); }

private:
    struct known_state {
        std::uint64_t trial = 0;
        std::uint64_t slot = 0;
        std::uint32_t channel = max_channels;
        unsigned state = 0;
    };

    unsigned chain_state(std::uint64_t trial, std::uint32_t channel, std::uint64_t slot);

    //! The channel's transition matrix over 2^level slots.
    const matrix& steps(std::uint32_t channel, unsigned level);

    channel_model d_model;
    const model_data& d_data;
    std::uint64_t d_seed;
    std::array<std::vector<double>, 2> d_own_r; //!< [listener][state]
    keyed_random d_states;
    keyed_random d_gate;
    keyed_random d_shared;                //!< for draws that all channels have in common
    std::optional<alias_table> d_choices; //!< of a component, or of a joint state
    std::optional<importance_sampler> d_importance;
    std::vector<std::vector<matrix>> d_steps; //!< [channel][level]
    std::array<known_state, 65> d_known;      //!< the last one drawn at each level
};

} // namespace gr::rendezvous
