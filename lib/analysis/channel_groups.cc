// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/channel_groups.h"

#include "model/checks.h"

#include <algorithm>
#include <set>
#include <utility>

namespace gr::rendezvous {

channel_weights meeting_weights(const channel_model& model,
                                const policy& hopping,
                                double slot_efficiency,
                                const std::optional<policy>& peer_policy)
{
    const policy& peer = peer_policy ? *peer_policy : hopping;
    if (hopping.kind() != policy_kind::blind || peer.kind() != policy_kind::blind) {
        reject("policy",
               "there is a formula only for a blind policy with one radio and fixed "
               "channels; use estimate_ttr");
    }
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
    const auto before = [&](std::size_t a, std::size_t b) {
        if (model.marginals[a] != model.marginals[b]) {
            return model.marginals[a] < model.marginals[b];
        }
        for (const matrix& component : model.components) {
            if (component[a] != component[b]) {
                return component[a] < component[b];
            }
        }
        return !model.transitions.empty() && model.transitions[a] < model.transitions[b];
    };
    std::set<std::size_t, decltype(before)> firsts(before);
    channel_classes classes(model.channels());
    for (std::size_t i = 0; i < classes.size(); i++) {
        classes[i] = model.table.empty() ? *firsts.insert(i).first : i;
    }
    return classes;
}

packed_groups pack_groups(const channel_classes& classes, const channel_weights& weights)
{
    packed_groups groups;
    auto& [channels, starts] = groups;
    channels.reserve(weights.size());
    for (std::uint32_t i = 0; i < weights.size(); i++) {
        if (weights[i] > 0.0) {
            channels.push_back(i);
        }
    }
    const auto key = [&](std::uint32_t i) { return std::pair(classes[i], -weights[i]); };
    std::sort(channels.begin(), channels.end(), [&](std::uint32_t a, std::uint32_t b) {
        return std::pair(key(a), a) < std::pair(key(b), b);
    });
    starts.reserve(channels.size() + 1);
    for (std::uint32_t k = 0; k < channels.size(); k++) {
        if (k == 0 || key(channels[k]) != key(channels[k - 1])) {
            starts.push_back(k);
        }
    }
    starts.push_back(channels.size());
    return groups;
}

channel_groups group_channels(const channel_classes& classes,
                              const channel_weights& weights)
{
    const auto [channels, starts] = pack_groups(classes, weights);
    channel_groups groups;
    for (std::size_t g = 0; g + 1 < starts.size(); g++) {
        groups.push_back(
            { weights[channels[starts[g]]],
              { channels.begin() + starts[g], channels.begin() + starts[g + 1] } });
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
