// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/ranking.h"

#include "analysis/ttr_law.h"

#include <gnuradio/rendezvous/bounds.h>
#include <algorithm>
#include <numeric>
#include <set>

namespace gr::rendezvous {

std::vector<std::size_t> best_first(const channel_model& model)
{
    const auto mean_r = model.mean_r();
    std::vector<std::size_t> order(mean_r.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) {
        return mean_r[a] > mean_r[b];
    });
    return order;
}

policy best_of(const channel_model& model,
               double slot_efficiency,
               const std::vector<policy>& policies,
               const std::string& name)
{
    const policy* best = &policies.front();
    std::pair<double, double> least{ infinity, infinity };
    std::set<std::vector<double>> seen;
    for (const policy& rival : policies) {
        // A large Markov model takes seconds to solve, and the bound often settles it.
        if (!seen.insert(rival.p()).second ||
            (model.kind() == dynamics::markov &&
             ettr_limits(model, rival, slot_efficiency).first > least.first)) {
            continue;
        }
        const ttr_distribution ttr(model, rival, slot_efficiency);
        if (const std::pair score{ ttr.mean(), ttr.never_meet() }; score < least) {
            least = score;
            best = &rival;
        }
    }
    return policy(best->p(), name);
}

} // namespace gr::rendezvous
