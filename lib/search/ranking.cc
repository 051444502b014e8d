// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/ranking.h"

#include "analysis/make_distribution.h"
#include "analysis/worst_jam.h"
#include "model/checks.h"
#include "model/combinations.h"
#include "model/interruption.h"

#include <gnuradio/rendezvous/bounds.h>
#include <algorithm>
#include <numeric>
#include <set>

namespace gr::rendezvous {
namespace {

ttr_distribution distribution_for(const channel_model& model,
                                  const objective& wanted,
                                  const policy& hopping)
{
    channel_weights weights = meeting_weights(model, hopping, wanted.slot_efficiency);
    for (std::size_t i = 0; !wanted.crowd.is_empty() && i < weights.size(); i++) {
        weights[i] = wanted.slot_efficiency * wanted.crowd.weight(hopping.p()[i]);
    }
    if (wanted.jammed > 0) {
        weights = without(weights, worst_jam(model, weights, wanted.jammed).channels);
    }
    return distribution_base::publish(make_distribution(model, weights));
}

} // namespace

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

objective objective_in(const channel_model& model,
                       const node_settings& settings,
                       const emulator_settings& network,
                       std::uint64_t deadline,
                       double min_p)
{
    settings.validate();
    check_emulator_settings(model, network);
    known_settings known{ &model, &settings, &network };
    known.has_deadline = deadline > 0;
    check_combinations(known);
    return { settings.slot_efficiency(),
             deadline,
             min_p,
             crowding(topology(network), settings),
             static_cast<std::size_t>(network.jammed) };
}

double score(const channel_model& model, const objective& wanted, const policy& hopping)
{
    const ttr_distribution ttr = distribution_for(model, wanted, hopping);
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

// With k channels that each have the same share of the meetings, the chance of meeting is
// (k - jammed) / (sum of 1 / sqrt(E[r]))^2.
policy fast_optimum(const channel_model& model, std::size_t jammed)
{
    if (jammed == 0) {
        return policy::single(model);
    }
    const std::vector<double> mean_r = model.mean_r();
    const std::vector<std::size_t> order = best_first(model);
    std::vector<double> p(order.size(), 0.0);
    std::size_t best_count = 0;
    double best_sum = 0.0;
    double best_chance = 0.0;
    double sum = 0.0;
    for (std::size_t count = 1; count <= order.size(); count++) {
        sum += 1.0 / std::sqrt(mean_r[order[count - 1]]);
        const double chance =
            (static_cast<double>(count) - static_cast<double>(jammed)) / (sum * sum);
        if (chance > best_chance * (1.0 + 1e-12)) {
            std::tie(best_count, best_sum, best_chance) = std::tuple(count, sum, chance);
        }
    }
    if (best_count == 0) {
        return policy::uniform(static_cast<std::int64_t>(p.size()));
    }
    for (std::size_t k = 0; k < best_count; k++) {
        p[order[k]] = 1.0 / std::sqrt(mean_r[order[k]]) / best_sum;
    }
    return policy(p);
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
        check_stop();
        // A large Markov model takes seconds to solve, and the bound often settles it.
        if (!seen.insert(rival.p()).second ||
            (model.kind() == dynamics::markov && wanted.deadline == 0 &&
             ettr_limits(model, rival, wanted.slot_efficiency).first > least[1])) {
            continue;
        }
        const ttr_distribution ttr = distribution_for(model, wanted, rival);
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
