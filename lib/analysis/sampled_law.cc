// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/sampled_law.h"

#include "model/checks.h"
#include "model/state_process.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {

// Jumps from one slot in which the nodes could meet, were the state the best one, to the
// next. The cost then depends on neither the number of channels nor the scale of r.
law_ptr estimate_law(const channel_model& model, const channel_weights& weights)
{
    constexpr std::uint64_t most_trials = 200000;
    constexpr std::uint64_t least_trials = 1000;
    constexpr std::uint64_t work_limit = 4000000;
    constexpr double last_slot = 0x1p62;
    // Not a seed that a user would pick for the run that this is to judge.
    constexpr std::uint64_t seed = 0x65737469'6d617465;

    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    const double best_r = *std::max_element(model.r().begin(), model.r().end());
    std::vector<double> shares = weights;
    for (double& share : shares) {
        share /= total;
    }
    const alias_table channels(shares);
    const double hazard = -std::log1p(-std::min(1.0, total * best_r));
    state_process states(model, seed);
    keyed_random random(seed, purpose::estimate);

    ttr_tally tally;
    std::uint64_t work = 0;
    for (std::uint64_t trial = 0;
         trial < most_trials && (work < work_limit || trial < least_trials);
         trial++) {
        std::uint64_t slots = 0;
        for (std::uint64_t draw = 0;; draw += 4) {
            const double gap =
                std::floor(-std::log1p(-random.uniform(trial, 0, draw)) / hazard);
            if (++work > 10 * work_limit ||
                static_cast<double>(slots) + gap > last_slot) {
                reject("model",
                       "is too large to solve exactly, and its TTR too long to estimate");
            }
            slots += static_cast<std::uint64_t>(gap) + 1;
            const std::uint32_t channel = channels.pick(random.bits(trial, 0, draw + 1));
            if (random.uniform(trial, 0, draw + 2) * best_r <
                model.r()[states.state(trial, channel, slots - 1)]) {
                break;
            }
        }
        tally.add(slots);
    }
    return std::make_shared<sampled_law>(std::move(tally), 0, false);
}

} // namespace gr::rendezvous
