// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/sampled_distribution.h"

#include "analysis/ttr_sampler.h"
#include "model/checks.h"
#include "model/state_process.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! Jumps from one slot in which the nodes could meet, were the state the best one, to the
//! next. The cost then depends on neither the number of channels nor the scale of r.
class blind_walker final : public trial_walker
{
public:
    blind_walker(const channel_model& model,
                 const channel_weights& weights,
                 std::uint64_t seed)
        : d_r(model.r()),
          d_best_r(*std::max_element(d_r.begin(), d_r.end())),
          d_total(std::accumulate(weights.begin(), weights.end(), 0.0)),
          d_hazard(-std::log1p(-std::min(1.0, d_total * d_best_r))),
          d_channels(shares_of(weights)),
          d_states(model, seed),
          d_random(seed, purpose::estimate)
    {
    }

    void begin(std::uint64_t trial) override
    {
        d_importance = &d_states.begin_biased(trial);
        d_trial = trial;
        d_next = d_jumps = 0;
        jump();
    }

    void walk(std::uint64_t end, weighted_trials& tally) override
    {
        for (; d_next <= end && tally.unmet() > 0.0; jump()) {
            const std::uint32_t channel =
                d_channels.pick(d_random.bits(d_trial, 0, 2 * d_jumps - 1));
            const double r = d_r[d_states.state(d_trial, channel, d_next - 1)];
            tally.add(r / d_best_r, d_next, weight());
        }
    }

    double weight() const override { return d_importance->weight(); }
    std::uint64_t work() const override { return 8 + 8 * d_jumps; }

private:
    std::vector<double> shares_of(std::vector<double> weights) const
    {
        for (double& weight : weights) {
            weight /= d_total;
        }
        return weights;
    }

    void jump()
    {
        const double gap =
            -std::log1p(-d_random.uniform(d_trial, 0, 2 * d_jumps++)) / d_hazard;
        d_next += static_cast<std::uint64_t>(std::min(gap, 0x1p62)) + 1;
    }

    std::vector<double> d_r;
    double d_best_r;
    double d_total;
    double d_hazard;
    alias_table d_channels;
    state_process d_states;
    keyed_random d_random;
    const importance_sampler* d_importance = nullptr;
    std::uint64_t d_trial = 0;
    std::uint64_t d_next = 0; //!< the TTR of the next chance
    std::uint64_t d_jumps = 0;
};

} // namespace

distribution_ptr estimate_distribution(const channel_model& model,
                                       const channel_weights& weights,
                                       double effort)
{
    sampling_plan plan;
    // Not a seed that a user would pick for the run that this is to judge.
    plan.seed = 0x65737469'6d617465;
    plan.least_r = least_positive(model.r());
    plan.relative_error = 0.003;
    plan.apply_effort(effort);
    const auto walker = [&] {
        return std::make_unique<blind_walker>(model, weights, plan.seed);
    };
    auto distribution = std::make_shared<ttr_estimate>(sample_ttr(walker, plan));
    if (!distribution->complete) {
        reject("model",
               "is too large to solve exactly, and its TTR is too long to estimate; "
               "raise `effort`, so that the estimate follows longer trials");
    }
    return distribution;
}

} // namespace gr::rendezvous
