// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/ranking.h"

#include "model/checks.h"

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

void check_objective(const channel_model& model, const objective& wanted)
{
    check_range("slot_efficiency", wanted.slot_efficiency, 0.0, 1.0);
    check_range("deadline", static_cast<double>(wanted.deadline), 0.0, 1e12);
    const auto channels = static_cast<double>(model.channels());
    if (!(wanted.min_p >= 0.0 && wanted.min_p * channels <= 1.0 + 1e-12)) {
        reject("min_p",
               "must be from 0 to " + show(1.0 / channels) + " for " + show(channels) +
                   " channels, not " + show(wanted.min_p));
    }
}

double score(const channel_model& model, const objective& wanted, const policy& hopping)
{
    const ttr_distribution ttr(model, hopping, wanted.slot_efficiency);
    return wanted.deadline == 0 ? ttr.mean() : ttr.survival(wanted.deadline);
}

policy from_shares(std::vector<double> shares, double min_p, const std::string& name)
{
    const double free = std::max(0.0, 1.0 - min_p * static_cast<double>(shares.size()));
    for (double& share : shares) {
        share = min_p + free * share;
    }
    return policy(std::move(shares), name);
}

policy floored(const policy& hopping, const objective& wanted)
{
    const std::vector<double>& p = hopping.p();
    return *std::min_element(p.begin(), p.end()) >= wanted.min_p
               ? hopping
               : from_shares(p, wanted.min_p, hopping.name());
}

policy best_of(const channel_model& model,
               const objective& wanted,
               const std::vector<policy>& policies,
               const std::string& name)
{
    const policy* best = &policies.front();
    std::array least{ infinity, infinity, infinity };
    std::set<std::vector<double>> seen;
    for (const policy& rival : policies) {
        // A large Markov model takes seconds to solve, and the bound often settles it.
        if (!seen.insert(rival.p()).second ||
            (model.kind() == dynamics::markov && wanted.deadline == 0 &&
             ettr_limits(model, rival, wanted.slot_efficiency).first > least[1])) {
            continue;
        }
        const ttr_distribution ttr(model, rival, wanted.slot_efficiency);
        const double miss = wanted.deadline == 0
                                ? 0.0
                                : std::max(ttr.survival(wanted.deadline), least_miss);
        if (const std::array merits{ miss, ttr.mean(), ttr.never_meet() };
            merits < least) {
            least = merits;
            best = &rival;
        }
    }
    return policy(best->p(), name);
}

} // namespace gr::rendezvous
