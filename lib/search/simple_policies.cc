// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/make_distribution.h"
#include "model/checks.h"
#include "search/ranking.h"

#include <gnuradio/rendezvous/bounds.h>

namespace gr::rendezvous {

policy policy::better(const channel_model& model, double slot_efficiency)
{
    const auto channels = static_cast<std::int64_t>(model.channels());
    return best_of(
        model, { slot_efficiency }, { single(model), uniform(channels) }, "better");
}

policy policy::epsilon(const channel_model& model, double epsilon)
{
    if (!(epsilon > 0.0 && epsilon <= 3.0)) {
        reject("epsilon", "must be above 0 and at most 3, not " + show(epsilon));
    }
    const auto others = static_cast<double>(model.channels() - 1);
    const double delta = std::pow(epsilon / (3.0 * std::max(others, 1.0)), 2);
    std::vector<double> u(model.channels(), delta);
    u[best_first(model).front()] = 1.0 - others * delta;
    return policy(u_to_p(u), "epsilon");
}

// Algorithm 1. The paper leaves two things open: here u may reach 0, and a step that
// does not improve is undone.
policy policy::improved(const channel_model& model, double step, double slot_efficiency)
{
    check_range("step", step, 1e-6, 0.5);
    const channel_model slow = model.with_dynamics(dynamics::slow);
    const auto ettr = [&](const std::vector<double>& u) {
        return schur_g(u) * make_distribution(slow, u)->raw_moments().first;
    };
    const auto order = best_first(model);
    const std::size_t n = order.size();
    std::vector<double> u(n, 1.0 / static_cast<double>(n));
    double least = ettr(u);
    for (std::size_t leader = 0; leader + 1 < n; leader++) {
        constexpr double rounding = 1e-12;
        while (u[order.back()] > step - rounding) {
            const double left = u[order.back()] - step;
            std::vector<double> next = u;
            next[order[leader]] = std::min(
                1.0, u[order[leader]] + step * static_cast<double>(n - 1 - leader));
            for (std::size_t i = leader + 1; i < n; i++) {
                next[order[i]] = left > rounding ? left : 0.0;
            }
            const double value = ettr(next);
            if (!(value < least)) {
                break;
            }
            least = value;
            u = next;
        }
    }
    return best_of(
        model, { slot_efficiency }, { single(model), policy(u_to_p(u)) }, "improved");
}

} // namespace gr::rendezvous
