// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/interruption.h"
#include "search/descent.h"
#include "search/ranking.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace gr::rendezvous {
namespace {

// In the nanoseconds of objective::cost, for each of the search's three stages.
constexpr double stage_budget = 3e9;

constexpr double rough = 1e-7;
constexpr double fine = 1e-12;

//! A smaller relative gain is the objective's own error.
constexpr double least_gain = 1e-9;

//! What a policy has above \p min_p, in any scale.
std::vector<double> free_shares(const policy& hopping, double min_p)
{
    std::vector<double> shares = hopping.p();
    for (double& share : shares) {
        share = share > min_p * (1.0 + 1e-9) ? share - min_p : 0.0;
    }
    return shares;
}

/*!
 * The ETTR is not convex. An optimum often leaves channels unused, and gives the rest a
 * few distinct probabilities. So the search tries each number of channels in a few
 * shapes, and then lets the best result gain, lose or promote a channel until none helps.
 */
class policy_search
{
public:
    policy_search(const channel_model& model, const objective& wanted)
        : d_function(model, wanted),
          d_descent(d_function, stage_budget),
          d_order(best_first(model))
    {
    }

    candidate run(const std::vector<policy>& rivals)
    {
        scan_counts();
        d_descent.add_budget(stage_budget);
        for (const policy& rival : rivals) {
            consider(free_shares(rival, d_function.min_p()), rough);
        }
        while (std::isfinite(d_best.value) && try_neighbours()) {
        }
        d_descent.add_budget(stage_budget);
        if (std::isfinite(d_best.value)) {
            const candidate finished = d_descent.from(tidied(d_best.p), fine);
            if (finished.value < d_best.value * (1.0 + least_gain)) {
                d_best = finished;
            }
        }
        return d_best;
    }

private:
    bool consider(const std::vector<double>& start, double tolerance)
    {
        candidate found = d_descent.from(start, tolerance);
        const bool better = found.value < d_best.value * (1.0 - least_gain);
        if (better) {
            d_best = std::move(found);
        }
        return better;
    }

    //! The best \p used channels: all equal, and with one leader near and far ahead. Each
    //! channel that is jammed takes another leader.
    bool try_count(std::size_t used)
    {
        if (!d_counts_tried.insert(used).second) {
            return false;
        }
        bool better = false;
        for (const double follower : { 1.0, 0.4, 0.2 / static_cast<double>(used) }) {
            std::vector<double> start(d_order.size(), 0.0);
            for (std::size_t k = 0; k < used; k++) {
                start[d_order[k]] = k <= d_function.jammed() ? 1.0 : follower;
            }
            better |= consider(start, rough);
        }
        // A crowd too large for the channels is best sent mostly to the worst of them.
        if (!d_function.crowd().is_empty() && used == d_order.size()) {
            for (const double others : { 0.4, 0.1, 0.02 }) {
                std::vector<double> start(used, others / static_cast<double>(used));
                start[d_order.back()] = 1.0;
                better |= consider(start, rough);
            }
        }
        if (better) {
            d_best_count = used;
        }
        return better;
    }

    void scan_counts()
    {
        const std::size_t n = d_order.size();
        for (std::size_t used = 1; used < n; used += 1 + used / 6) {
            try_count(used);
        }
        try_count(n);
        for (std::size_t stride = 1 + d_best_count / 12; stride > 0; stride /= 2) {
            while ((d_best_count + stride <= n && try_count(d_best_count + stride)) ||
                   (d_best_count > stride && try_count(d_best_count - stride))) {
            }
        }
    }

    //! Drops the channels that have dwindled, and makes nearly equal p equal.
    std::vector<double> tidied(std::vector<double> p) const
    {
        const auto order = falling(p);
        const double largest = p[order.front()];
        for (std::size_t k = 1; k < order.size(); k++) {
            double& value = p[order[k]];
            if (value < 1e-6 * largest) {
                value = 0.0;
            } else if (value > 0.995 * p[order[k - 1]]) {
                value = p[order[k - 1]];
            }
        }
        return p;
    }

    //! The channels in use, by falling p.
    std::vector<std::size_t> falling(const std::vector<double>& p) const
    {
        std::vector<std::size_t> used;
        std::copy_if(d_order.begin(),
                     d_order.end(),
                     std::back_inserter(used),
                     [&](auto i) { return p[i] > 0.0; });
        std::stable_sort(
            used.begin(), used.end(), [&](auto a, auto b) { return p[a] > p[b]; });
        return used;
    }

    bool try_neighbours()
    {
        constexpr std::size_t most_of_a_kind = 12;
        const std::vector<double> base = tidied(d_best.p);
        const auto used = falling(base);
        bool better = false;
        const auto try_with =
            [&](std::initializer_list<std::pair<std::size_t, double>> changes) {
                std::vector<double> start = base;
                for (const auto& [channel, value] : changes) {
                    start[channel] = value;
                }
                better |= consider(start, fine);
            };

        std::set<std::pair<std::size_t, double>> seen;
        for (auto channel = used.rbegin();
             channel != used.rend() && seen.size() < most_of_a_kind;
             ++channel) {
            if (seen.emplace(d_function.classes()[*channel], base[*channel]).second) {
                try_with({ { *channel, 0.0 } });
                // Parting one channel from its equals gets the search off a saddle.
                try_with({ { *channel, 0.6 * base[*channel] } });
                try_with({ { *channel, 1.5 * base[*channel] } });
                try_with({ { *channel, base[used.front()] } });
            }
        }
        std::set<std::size_t> unused;
        for (const std::size_t channel : d_order) {
            if (base[channel] == 0.0 && unused.size() < most_of_a_kind &&
                unused.insert(d_function.classes()[channel]).second) {
                try_with({ { channel, 0.7 * base[used.back()] } });
                try_with({ { channel, 0.1 * base[used.back()] } });
                try_with({ { channel, base[used.back()] }, { used.back(), 0.0 } });
            }
        }
        return better;
    }

    objective_function d_function;
    descent d_descent;
    std::vector<std::size_t> d_order;
    std::set<std::size_t> d_counts_tried;
    std::size_t d_best_count = 1;
    candidate d_best;
};

//! Among equal channels, the lower numbers get the larger p.
std::vector<double> in_channel_order(const channel_model& model, std::vector<double> p)
{
    const channel_groups alike =
        group_channels(classify(data_of(model)), channel_weights(p.size(), 1.0));
    for (const channel_group& group : alike) {
        std::multiset<double, std::greater<>> values;
        for (const std::size_t channel : group.channels) {
            values.insert(p[channel]);
        }
        auto value = values.begin();
        for (const std::size_t channel : group.channels) {
            p[channel] = *value++;
        }
    }
    return p;
}

} // namespace

policy search_for(const channel_model& model,
                  const objective& wanted,
                  const std::vector<policy>& rivals)
{
    check_objective(model, wanted);
    const progress_scope progress("searching for the best policy");
    const bool is_known = has_known_optimum(model, wanted);
    std::vector<policy> candidates{ fast_optimum(model, wanted.jammed) };
    if (!is_known) {
        candidates.push_back(
            policy::uniform(static_cast<std::int64_t>(model.channels())));
    }
    if (!is_known && wanted.jammed == 0) {
        candidates.push_back(policy::epsilon(model));
        candidates.push_back(policy::improved(model, 0.001, wanted.slot_efficiency));
    }
    // A Markov model can be too large to search, but is then close to the slow one
    // wherever many channels are worth using. In a crowd it may be close to the fast one.
    if (model.kind() == dynamics::markov) {
        candidates.push_back(search_for(model.with_dynamics(dynamics::slow), wanted, {}));
    }
    if (model.kind() != dynamics::fast && !wanted.crowd.is_empty()) {
        candidates.push_back(search_for(model.with_dynamics(dynamics::fast), wanted, {}));
    }
    for (policy& start : candidates) {
        start = floored(start, wanted);
    }
    if (!is_known) {
        const candidate found = policy_search(model, wanted).run(candidates);
        if (std::isfinite(found.value)) {
            candidates.insert(
                candidates.begin() + 1,
                from_shares(in_channel_order(model, found.p), wanted.min_p, "optimal"));
        }
    }
    for (const policy& rival : rivals) {
        candidates.push_back(floored(rival, wanted));
    }
    return best_of(model, wanted, candidates, "optimal");
}

policy
polished(const channel_model& model, const objective& wanted, const policy& hopping)
{
    objective_function value(model, wanted);
    const candidate found =
        descent(value, stage_budget / 10).from(free_shares(hopping, wanted.min_p), fine);
    return std::isfinite(found.value) ? from_shares(in_channel_order(model, found.p),
                                                    wanted.min_p,
                                                    hopping.name())
                                      : floored(hopping, wanted);
}

policy policy::optimal(const channel_model& model,
                       double slot_efficiency,
                       const std::vector<policy>& rivals,
                       std::uint64_t deadline,
                       double min_p)
{
    return search_for(model, { slot_efficiency, deadline, min_p }, rivals);
}

} // namespace gr::rendezvous
