// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/make_distribution.h"
#include "analysis/symmetry.h"
#include "model/checks.h"

#include <gnuradio/rendezvous/bounds.h>
#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

double mean(const channel_model& model, dynamics kind, const channel_weights& weights)
{
    return make_distribution(model.with_dynamics(kind), weights)->raw_moments().first;
}

// For any stationary states P(TTR <= t) is at most t / fast, so the ETTR is at least
// (fast + 1) / 2.
double lower_limit(const channel_model& model, const channel_weights& weights)
{
    const double fast = mean(model, dynamics::fast, weights);
    if (positively_correlated(data_of(model))) {
        return fast;
    }
    const double best_chance = std::accumulate(weights.begin(), weights.end(), 0.0) *
                               *std::max_element(model.r().begin(), model.r().end());
    return std::max((fast + 1.0) / 2.0, 1.0 / best_chance);
}

std::vector<double>
raised(const std::string& name, const std::vector<double>& probs, double exponent)
{
    std::vector<double> result = normalised(name, probs);
    double sum = 0.0;
    for (double& value : result) {
        value = std::pow(value, exponent);
        sum += value;
    }
    for (double& value : result) {
        value /= sum;
    }
    return result;
}

} // namespace

ettr_bounds bounds(const channel_model& model, double slot_efficiency)
{
    const model_data& data = data_of(model);
    const auto n = static_cast<double>(model.channels());
    // Single selection is optimal in the fast model.
    const auto single = meeting_weights(model, policy::single(model), slot_efficiency);
    ettr_bounds result;
    result.lower = lower_limit(model, single);
    if (!exchangeable(data)) {
        return result;
    }

    const double single_fast = mean(model, dynamics::fast, single);
    const double single_slow = mean(model, dynamics::slow, single);
    result.majorization_upper = n * single_slow;
    if (positively_correlated(data) && std::isfinite(single_slow)) {
        result.single_ratio = single_slow / single_fast;
        if (data.independent()) {
            result.uniform_limit = n * single_fast;
        }
    }
    if (data.kind != dynamics::slow) {
        return result;
    }

    result.majorization_lower = mean(
        model, dynamics::slow, channel_weights(model.channels(), slot_efficiency / n));
    result.lower = std::max(result.lower, *result.majorization_lower);
    if (std::isfinite(result.lower)) {
        result.better_ratio = std::min(result.single_ratio.value_or(n), n);
    }
    if (data.independent() && data.r.size() == 2 && data.r[0] > 0.0 &&
        data.r[0] <= data.r[1]) {
        result.near_equal_asymptote = 1.0 / (slot_efficiency * data.r[0]);
        result.rare_meeting_asymptote =
            std::pow(data.marginals[0][0], n) * *result.near_equal_asymptote;
    }
    return result;
}

std::pair<double, double> ettr_limits(const channel_model& model,
                                      const policy& hopping,
                                      double slot_efficiency,
                                      const std::optional<policy>& peer_policy)
{
    const auto weights = meeting_weights(model, hopping, slot_efficiency, peer_policy);
    return { lower_limit(model, weights), mean(model, dynamics::slow, weights) };
}

std::vector<double> p_to_u(const std::vector<double>& p) { return raised("p", p, 2.0); }

std::vector<double> u_to_p(const std::vector<double>& u) { return raised("u", u, 0.5); }

double schur_f(const channel_model& model, const std::vector<double>& u)
{
    check_channels("u", u.size(), model.channels());
    return mean(model, dynamics::slow, normalised("u", u));
}

double schur_g(const std::vector<double>& u)
{
    double sum = 0.0;
    for (const double value : normalised("u", u)) {
        sum += std::sqrt(value);
    }
    return sum * sum;
}

} // namespace gr::rendezvous
