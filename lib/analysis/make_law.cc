// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/make_law.h"

#include "analysis/krylov_laws.h"
#include "analysis/mixed_laws.h"
#include "analysis/sampled_law.h"
#include "analysis/slow_law.h"
#include "analysis/trace_law.h"

#include <numeric>

namespace gr::rendezvous {
namespace {

law_ptr slow_model_law(const model_data& model, const channel_groups& groups)
{
    if (!model.table.empty()) {
        auto law = std::make_shared<mixture_law<geometric_law>>();
        const auto chances = row_chances(model, groups);
        for (std::size_t k = 0; k < chances.size(); k++) {
            law->add(model.row_probs[k], geometric_law(chances[k]));
        }
        return law;
    }
    if (!model.components.empty()) {
        auto law = std::make_shared<mixture_law<slow_law>>();
        for (std::size_t k = 0; k < model.components.size(); k++) {
            law->add(model.weights[k], slow_law(model.components[k], model.r, groups));
        }
        return law;
    }
    return std::make_shared<slow_law>(model.marginals, model.r, groups);
}

law_ptr exact_markov_law(const model_data& model, const channel_groups& groups)
{
    constexpr double max_joint_states = 1U << 22U;
    constexpr Eigen::Index max_irreversible_states = 600000;
    // A channel whose r varies is sure to offer a meeting some time. So only this case
    // can have an infinite mean, and the slow model decides that exactly.
    if (!any_varies(model, groups)) {
        return slow_model_law(model, groups);
    }
    if (joint_states(model, groups) > max_joint_states) {
        return nullptr;
    }
    chain_cache chains;
    markov_system system(model, groups, chains);
    if (system.symmetric()) {
        return lanczos_law(system);
    }
    return system.start().size() <= max_irreversible_states ? arnoldi_law(system)
                                                            : nullptr;
}

} // namespace

law_ptr exact_law(const channel_model& model, const channel_weights& weights)
{
    const model_data& data = data_of(model);
    if (data.kind == dynamics::fast) {
        const auto mean_r = model.mean_r();
        return std::make_shared<geometric_law>(
            std::inner_product(weights.begin(), weights.end(), mean_r.begin(), 0.0));
    }
    if (data.kind == dynamics::slow && data.table.empty() && data.components.empty()) {
        const packed_groups packed = pack_groups(classify(data), weights);
        return std::make_shared<slow_law>(data.marginals, data.r, packed, weights);
    }
    const auto groups = group_channels(classify(data), weights);
    if (data.kind == dynamics::slow) {
        return slow_model_law(data, groups);
    }
    if (data.kind == dynamics::trace) {
        return std::make_shared<trace_law>(row_chances(data, groups));
    }
    return exact_markov_law(data, groups);
}

law_ptr make_law(const channel_model& model, const channel_weights& weights)
{
    const law_ptr exact = exact_law(model, weights);
    return exact ? exact : estimate_law(model, weights);
}

} // namespace gr::rendezvous
