// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/channel_groups.h"

#include "model/checks.h"

#include <algorithm>
#include <map>

namespace gr::rendezvous {

channel_weights meeting_weights(const channel_model& model,
                                const policy& hopping,
                                double slot_efficiency,
                                const std::optional<policy>& peer_policy)
{
    const policy& peer = peer_policy ? *peer_policy : hopping;
    check_channels("p", hopping.channels(), model.channels());
    check_channels("peer_p", peer.channels(), model.channels());
    check_range("slot_efficiency", slot_efficiency, 0.0, 1.0);
    channel_weights weights(model.channels());
    for (std::size_t i = 0; i < weights.size(); i++) {
        weights[i] = slot_efficiency * hopping.p()[i] * peer.p()[i];
    }
    return weights;
}

channel_classes classify(const model_data& model)
{
    std::map<matrix, std::size_t> numbers;
    channel_classes classes;
    for (std::size_t i = 0; i < model.channels(); i++) {
        matrix traits = model.transitions.empty() ? matrix() : model.transitions[i];
        traits.push_back(model.marginals[i]);
        for (const matrix& component : model.components) {
            traits.push_back(component[i]);
        }
        classes.push_back(model.table.empty() ? numbers.emplace(traits, i).first->second
                                              : i);
    }
    return classes;
}

channel_groups group_channels(const channel_classes& classes,
                              const channel_weights& weights)
{
    std::map<std::pair<std::size_t, double>, std::size_t> numbers;
    channel_groups groups;
    for (std::size_t i = 0; i < weights.size(); i++) {
        if (weights[i] > 0.0) {
            const auto [entry, is_new] =
                numbers.try_emplace({ classes[i], weights[i] }, groups.size());
            if (is_new) {
                groups.push_back({ weights[i], {} });
            }
            groups[entry->second].channels.push_back(i);
        }
    }
    return groups;
}

std::vector<double> row_chances(const model_data& model, const channel_groups& groups)
{
    std::vector<double> chances(model.rows());
    for (std::size_t k = 0; k < chances.size(); k++) {
        const std::uint8_t* states = model.row(k);
        double sum = 0.0;
        for (const channel_group& group : groups) {
            sum += group.weight * model.r[states[group.channels.front()]];
        }
        chances[k] = std::min(sum, 1.0);
    }
    return chances;
}

} // namespace gr::rendezvous
