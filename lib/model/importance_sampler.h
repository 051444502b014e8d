// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/alias_table.h"
#include "model/keyed_random.h"
#include "model/model_data.h"

#include <optional>

namespace gr::rendezvous {

/*!
 * Importance sampling of a trial's first states. Half of the trials draw them from
 * proposals that are biased towards the bad ones, by four amounts, and each trial has a
 * weight of at most 2 that undoes this. Only the channels that have been asked for count
 * in the weight, so the others add no noise. Where each node has a model, a state may be
 * bad for the pair or for one listener, and each trial aims at one of those three.
 */
class importance_sampler
{
public:
    //! Trials take the proposals in turn, in a cycle of this length.
    static constexpr std::uint64_t cycle = 8;
    static constexpr std::size_t proposals = 5;

    importance_sampler(const model_data& model, std::uint64_t seed);

    void begin(std::uint64_t trial);

    //! The trial's place among the plain trials, or among the others, counted from
    //! first_extra_trial.
    std::uint64_t number() const { return d_number; }
    bool is_biased() const { return d_bias > 0.0; }

    //! A channel's state, which the model draws with \p probs.
    unsigned state(std::uint32_t channel, const std::vector<double>& probs);

    //! The mixture's component, or the table's row.
    std::uint32_t choice();

    //! The likelihood ratio of what has been drawn so far.
    double weight() const { return d_weight; }

private:
    static constexpr std::size_t most_aims = 3;
    using by_aim = std::array<double, most_aims>;

    //! Of an outcome whose chance in each fully biased proposal is \p ratios times its
    //! own.
    void account_for(const by_aim& ratios);

    struct drawn_state {
        std::optional<std::uint64_t> trial;
        unsigned state = 0;
    };

    matrix d_waits; //!< [aim][state]
    std::vector<double> d_choice_ratios;
    std::vector<alias_table> d_choices; //!< the model's own, and the fully biased
    keyed_random d_random;

    std::uint64_t d_trial = 0;
    std::uint64_t d_number = 0;
    std::size_t d_aim = 0;
    double d_bias =
        0.0; //!< the share of this trial's proposal that is the fully biased one
    std::vector<drawn_state> d_states;
    std::optional<std::uint32_t> d_choice;
    //! For each aim, each proposal's likelihood over the model's.
    std::array<std::array<double, proposals>, most_aims> d_ratios{};
    double d_weight = 1.0;
};

} // namespace gr::rendezvous
