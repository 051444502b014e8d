// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/state_process.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! Picks a state with probability proportional to weight(state).
template <class Weight>
unsigned pick(std::size_t states, double unit, Weight weight)
{
    double total = 0.0;
    for (unsigned x = 0; x < states; x++) {
        total += weight(x);
    }
    const double target = unit * total;
    unsigned picked = 0;
    double below = 0.0;
    for (unsigned x = 0; x + 1 < states; x++) {
        below += weight(x);
        picked += below <= target ? 1 : 0;
    }
    return picked;
}

unsigned pick(const std::vector<double>& probs, double unit)
{
    if (probs.size() == 2) {
        return probs[0] <= unit * (probs[0] + probs[1]) ? 1 : 0;
    }
    return pick(probs.size(), unit, [&](unsigned x) { return probs[x]; });
}

matrix squared(const matrix& m)
{
    matrix result(m.size(), std::vector<double>(m.size(), 0.0));
    for (std::size_t i = 0; i < m.size(); i++) {
        for (std::size_t k = 0; k < m.size(); k++) {
            for (std::size_t j = 0; j < m.size(); j++) {
                result[i][j] += m[i][k] * m[k][j];
            }
        }
    }
    return result;
}

} // namespace

state_process::state_process(channel_model model, std::uint64_t seed)
    : d_model(std::move(model)),
      d_data(data_of(d_model)),
      d_seed(seed),
      d_own_r{ d_data.own_r(0), d_data.own_r(1) },
      d_states(seed, purpose::state),
      d_gate(seed, purpose::gate),
      d_shared(seed, purpose::shared_state),
      d_steps(d_data.transitions.size())
{
    if (const auto& probs = d_data.weights.empty() ? d_data.row_probs : d_data.weights;
        !probs.empty()) {
        d_choices.emplace(probs);
    }
}

const importance_sampler& state_process::begin_biased(std::uint64_t trial)
{
    if (!d_importance) {
        d_importance.emplace(d_data, d_seed);
    }
    d_importance->begin(trial);
    return *d_importance;
}

bool state_process::is_dead(int listener, std::uint64_t trial, std::uint32_t channel)
{
    const std::vector<double>& probs = d_data.marginals[channel];
    return (d_data.kind == dynamics::slow
                ? own_r(listener, trial, channel, 0)
                : std::inner_product(
                      probs.begin(), probs.end(), d_own_r[listener].begin(), 0.0)) == 0.0;
}

bool state_process::is_busy(int listener,
                            std::uint64_t trial,
                            std::uint32_t channel,
                            std::uint64_t slot)
{
    const std::vector<double>& r = d_own_r[listener];
    const auto [worst, best] = std::minmax_element(r.begin(), r.end());
    return 2.0 * r[state(trial, channel, slot)] < *worst + *best;
}

unsigned
state_process::state(std::uint64_t trial, std::uint32_t channel, std::uint64_t slot)
{
    if (d_data.kind == dynamics::markov) {
        return chain_state(trial, channel, slot);
    }
    if (d_data.kind == dynamics::trace) {
        const std::uint64_t start = d_importance
                                        ? d_importance->choice()
                                        : d_shared.bits(trial, 0, 0) % d_data.rows();
        return d_data.row((start + slot) % d_data.rows())[channel];
    }
    const std::uint64_t drawn_at = d_data.kind == dynamics::fast ? slot : 0;
    const bool biased = d_importance && d_data.kind == dynamics::slow;
    const matrix* probs = &d_data.marginals;
    if (d_choices) {
        const std::uint32_t choice =
            biased ? d_importance->choice()
                   : d_choices->pick(d_shared.bits(trial, 0, drawn_at));
        if (d_data.components.empty()) {
            return d_data.row(choice)[channel];
        }
        probs = &d_data.components[choice];
    }
    return biased ? d_importance->state(channel, (*probs)[channel])
                  : pick((*probs)[channel], d_states.uniform(trial, channel, drawn_at));
}

// The path is built by bisection. Slots 0, 1, 2, 4, 8... are drawn forwards; any other
// slot is drawn given the two that lie its lowest set bit away on either side. That
// reaches slot t in O(log t) draws, and a run of slots in one draw each.
unsigned
state_process::chain_state(std::uint64_t trial, std::uint32_t channel, std::uint64_t slot)
{
    const unsigned level = slot == 0 ? 64 : __builtin_ctzll(slot);
    known_state& known = d_known[level];
    if (known.slot == slot && known.channel == channel && known.trial == trial) {
        return known.state;
    }

    const double unit = d_states.uniform(trial, channel, slot);
    unsigned drawn = 0;
    if (slot == 0) {
        drawn = d_importance ? d_importance->state(channel, d_data.marginals[channel])
                             : pick(d_data.marginals[channel], unit);
    } else if (const std::uint64_t gap = 1ULL << level; slot == gap) {
        const unsigned before = chain_state(trial, channel, slot / 2);
        drawn = pick(steps(channel, level == 0 ? 0 : level - 1)[before], unit);
    } else {
        const unsigned before = chain_state(trial, channel, slot - gap);
        const unsigned after = chain_state(trial, channel, slot + gap);
        const matrix& p = steps(channel, level);
        drawn =
            pick(p.size(), unit, [&](unsigned x) { return p[before][x] * p[x][after]; });
    }
    known = { trial, slot, channel, drawn };
    return drawn;
}

const matrix& state_process::steps(std::uint32_t channel, unsigned level)
{
    auto& powers = d_steps[channel];
    while (powers.size() <= level) {
        powers.push_back(powers.empty() ? d_data.transitions[channel]
                                        : squared(powers.back()));
    }
    return powers[level];
}

} // namespace gr::rendezvous
