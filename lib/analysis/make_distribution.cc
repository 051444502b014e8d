// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/make_distribution.h"

#include "analysis/krylov_distributions.h"
#include "analysis/mixed_distributions.h"
#include "analysis/sampled_distribution.h"
#include "analysis/slow_distribution.h"
#include "analysis/trace_distribution.h"
#include "model/interruption.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! Below this chance of meeting in a slot the solvers lose their digits.
constexpr double least_solved_chance = 1e-21;

//! Where meetings are that rare, a smaller chance only stretches the time.
class stretched_distribution final : public distribution_base
{
public:
    stretched_distribution(distribution_ptr quicker, double factor)
        : d_quicker(std::move(quicker)), d_factor(factor)
    {
    }

    moments raw_moments() const override
    {
        const auto [first, second] = d_quicker->raw_moments();
        return { d_factor * first, d_factor * d_factor * second };
    }

    double survival(std::uint64_t slots) const override
    {
        const double fewer = static_cast<double>(slots) / d_factor;
        return fewer < 1.0 ? 1.0 : d_quicker->survival(static_cast<std::uint64_t>(fewer));
    }

    double never_meet() const override { return d_quicker->never_meet(); }

private:
    distribution_ptr d_quicker;
    double d_factor;
};

distribution_ptr slow_model_distribution(const model_data& model,
                                         const channel_groups& groups)
{
    if (!model.table.empty()) {
        auto distribution =
            std::make_shared<mixture_distribution<geometric_distribution>>();
        const auto chances = row_chances(model, groups);
        for (std::size_t k = 0; k < chances.size(); k++) {
            distribution->add(model.row_probs[k], geometric_distribution(chances[k]));
        }
        return distribution;
    }
    if (!model.components.empty()) {
        auto distribution = std::make_shared<mixture_distribution<slow_distribution>>();
        for (std::size_t k = 0; k < model.components.size(); k++) {
            distribution->add(model.weights[k],
                              slow_distribution(model.components[k], model.r, groups));
        }
        return distribution;
    }
    return std::make_shared<slow_distribution>(model.marginals, model.r, groups);
}

distribution_ptr exact_markov_distribution(const model_data& model,
                                           const channel_groups& groups)
{
    constexpr double max_joint_states = 1U << 22U;
    constexpr Eigen::Index max_irreversible_states = 600000;
    // A channel whose r varies is sure to offer a meeting some time. So only this case
    // can have an infinite mean, and the slow model decides that exactly.
    if (!any_varies(model, groups)) {
        return slow_model_distribution(model, groups);
    }
    if (joint_states(model, groups) > max_joint_states) {
        return nullptr;
    }
    const progress_scope progress("solving the Markov model");
    chain_cache chains;
    markov_system system(model, groups, chains);
    if (system.symmetric()) {
        return lanczos_distribution(system);
    }
    return system.start().size() <= max_irreversible_states ? arnoldi_distribution(system)
                                                            : nullptr;
}

} // namespace

distribution_ptr exact_distribution(const channel_model& model,
                                    const channel_weights& weights)
{
    const model_data& data = data_of(model);
    if (data.kind == dynamics::fast) {
        const auto mean_r = model.mean_r();
        return std::make_shared<geometric_distribution>(
            std::inner_product(weights.begin(), weights.end(), mean_r.begin(), 0.0));
    }
    const double most = std::accumulate(weights.begin(), weights.end(), 0.0) *
                        *std::max_element(data.r.begin(), data.r.end());
    if (most > 0.0 && most < least_solved_chance) {
        const double factor = 10 * least_solved_chance / most;
        channel_weights larger = weights;
        for (double& weight : larger) {
            weight *= factor;
        }
        const distribution_ptr quicker = exact_distribution(model, larger);
        return quicker ? std::make_shared<stretched_distribution>(quicker, factor)
                       : nullptr;
    }
    if (data.kind == dynamics::slow && data.table.empty() && data.components.empty()) {
        const packed_groups packed = pack_groups(classify(data), weights);
        return std::make_shared<slow_distribution>(
            data.marginals, data.r, packed, weights);
    }
    const auto groups = group_channels(classify(data), weights);
    if (data.kind == dynamics::slow) {
        return slow_model_distribution(data, groups);
    }
    if (data.kind == dynamics::trace) {
        return std::make_shared<trace_distribution>(row_chances(data, groups));
    }
    return exact_markov_distribution(data, groups);
}

distribution_ptr make_distribution(const channel_model& model,
                                   const channel_weights& weights,
                                   double effort)
{
    const distribution_ptr exact = exact_distribution(model, weights);
    return exact ? exact : estimate_distribution(model, weights, effort);
}

} // namespace gr::rendezvous
