// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/box.h"

#include "analysis/channel_groups.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! Whether, of any two states, the better is likelier to be the first channel's. Giving
//! that channel the larger of two weights then never lowers A in distribution.
bool dominates(const std::vector<double>& r,
               const std::vector<double>& first,
               const std::vector<double>& second)
{
    for (std::size_t x = 0; x < r.size(); x++) {
        for (std::size_t y = 0; y < r.size(); y++) {
            if (r[x] > r[y] && first[x] * second[y] < first[y] * second[x]) {
                return false;
            }
        }
    }
    return true;
}

//! By bisection, the least count from 1 that fails the test, or else \p most.
template <class Test>
Eigen::Index first_count(Eigen::Index most, Test passes)
{
    Eigen::Index least = 1;
    while (least < most) {
        const Eigen::Index middle = (least + most) / 2;
        if (passes(middle)) {
            least = middle + 1;
        } else {
            most = middle;
        }
    }
    return least;
}

} // namespace

box_outcome box_step::solve(box region, double target, double best)
{
    constexpr int most_rounds = 6;
    box_outcome outcome;
    for (int round = 0; round < most_rounds; round++) {
        if (!lower(region, target, round == 0 ? best : INFINITY, outcome)) {
            outcome.closed = std::max(outcome.closed, region.bound);
            return outcome;
        }
        outcome.closed = target;
        const bool again = narrow(region, target);
        if (region.bound <= target) {
            return outcome;
        }
        if (!again) {
            break;
        }
    }
    if ((region.high - region.low).maxCoeff() < 1e-9) {
        outcome.closed = region.bound; // the planes can show no more
    } else {
        outcome.parts = split(std::move(region), target);
    }
    return outcome;
}

channel_order order_channels(const channel_model& model, bool more_is_better)
{
    const model_data& data = data_of(model);
    const channel_classes classes = classify(data);
    const std::vector<double> mean_r = model.mean_r();
    channel_order order{ std::vector<std::int64_t>(classes.size()), { false } };
    std::iota(order.channels.begin(), order.channels.end(), 0);
    std::stable_sort(order.channels.begin(), order.channels.end(), [&](auto a, auto b) {
        return std::pair(-mean_r[a], classes[a]) < std::pair(-mean_r[b], classes[b]);
    });
    for (std::size_t k = 1; k < classes.size(); k++) {
        const std::int64_t before = order.channels[k - 1];
        const std::int64_t channel = order.channels[k];
        const auto in = [&](const matrix& probs) {
            return dominates(data.r, probs[before], probs[channel]);
        };
        const bool is_worse =
            more_is_better && data.kind == dynamics::slow && data.table.empty() &&
            (data.components.empty()
                 ? in(data.marginals)
                 : std::all_of(data.components.begin(), data.components.end(), in));
        order.follows.push_back(is_worse || classes[before] == classes[channel]);
    }
    return order;
}

bool tighten(box& region, const std::vector<bool>& follows)
{
    auto& [low, high, p, bound] = region;
    const Eigen::Index n = low.size();
    const double rounding = 4e-16 * static_cast<double>(n);
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(n + 1);
    for (int pass = 0; pass < 2; pass++) {
        for (Eigen::Index i = 1; i < n; i++) {
            high[i] = follows[i] ? std::min(high[i], high[i - 1]) : high[i];
            low[n - i - 1] =
                follows[n - i] ? std::max(low[n - i - 1], low[n - i]) : low[n - i - 1];
        }
        // Raising one p takes those before it along, and lowering it those after. Any
        // number of them gives a limit.
        std::partial_sum(low.begin(), low.end(), sums.begin() + 1);
        const double spare = 1.0 - sums[n] + rounding;
        for (Eigen::Index i = 0, run = 0; i < n; i++) {
            run = follows[i] ? run + 1 : 1;
            const auto most = [&](Eigen::Index count) {
                return (spare + sums[i + 1] - sums[i + 1 - count]) /
                       static_cast<double>(count);
            };
            const auto reaches = [&](Eigen::Index count) {
                return most(count) > region.low[i - count];
            };
            high[i] = std::min(high[i], most(first_count(run, reaches)));
        }
        std::partial_sum(high.begin(), high.end(), sums.begin() + 1);
        const double excess = sums[n] - 1.0 + rounding * (1.0 + sums[n]);
        for (Eigen::Index i = n - 1, run = 0; i >= 0; i--) {
            run = i + 1 < n && follows[i + 1] ? run + 1 : 1;
            const auto least = [&](Eigen::Index count) {
                return (sums[i + count] - sums[i] - excess) / static_cast<double>(count);
            };
            const auto reaches = [&](Eigen::Index count) {
                return least(count) < region.high[i + count];
            };
            low[i] = std::max(low[i], least(first_count(run, reaches)));
        }
        if ((low > high).any()) {
            return false;
        }
    }
    return true;
}

} // namespace gr::rendezvous
