// SPDX-License-Identifier: GPL-3.0-or-later
#include "network/own_sets.h"

#include "model/checks.h"
#include "model/combinations.h"

#include <algorithm>
#include <set>

namespace gr::rendezvous {

void check_sets(const emulator_settings& settings, std::size_t channels)
{
    const auto& sets = settings.sets;
    if (!sets.empty() && sets.size() != static_cast<std::size_t>(settings.nodes)) {
        reject("sets",
               "needs one set for each of the " + std::to_string(settings.nodes) +
                   " nodes, and has " + std::to_string(sets.size()));
    }
    for (std::size_t node = 0; node < sets.size(); node++) {
        const auto name = [=] { return "node " + std::to_string(node + 1); };
        if (sets[node].empty()) {
            reject("sets", name() + " has no channel");
        }
        if (std::set(sets[node].begin(), sets[node].end()).size() < sets[node].size()) {
            reject("sets",
                   name() + " has a channel twice; list the numbers of its channels");
        }
        for (const std::int64_t channel : sets[node]) {
            if (static_cast<std::uint64_t>(channel) >= channels) {
                reject("sets",
                       name() + " has channel " + std::to_string(channel) +
                           ", but the `channels` are numbered from 0 to " +
                           std::to_string(channels - 1));
            }
        }
    }
}

channel_sets::channel_sets(const emulator_settings& settings)
{
    std::int64_t last = 0;
    for (const auto& own : settings.sets) {
        last = std::max(last, *std::max_element(own.begin(), own.end()));
    }
    for (const auto& own : settings.sets) {
        auto& bits = d_sets.emplace_back(last + 1);
        for (const std::int64_t channel : own) {
            bits.set(channel);
        }
    }
}

bool stays_on_set(const policy& hopping,
                  const emulator_settings& settings,
                  std::size_t node)
{
    if (settings.sets.empty()) {
        return true;
    }
    std::vector<std::int64_t> own = settings.sets.at(node);
    std::sort(own.begin(), own.end());
    const std::vector<std::int64_t> visited = hopping.available();
    return std::includes(own.begin(), own.end(), visited.begin(), visited.end());
}

policy
on_own_set(const policy& hopping, const emulator_settings& settings, std::size_t node)
{
    if (settings.sets.empty()) {
        return hopping;
    }
    check_combinations({ nullptr, nullptr, &settings, { &hopping } });
    if (stays_on_set(hopping, settings, node)) {
        return hopping;
    }
    const std::vector<std::int64_t>& own = settings.sets.at(node);
    const std::string name = "node " + std::to_string(node + 1);
    if (hopping.kind() == policy_kind::sequence) {
        reject("sets", name + " lacks a channel that the sequence visits");
    }
    if (std::any_of(own.begin(), own.end(), [&](auto channel) {
            return hopping.p().at(channel) > 0.0;
        })) {
        return hopping.restricted_to(own);
    }
    if (!hopping.is_blind()) {
        reject("sets", name + " has none of the channels that its algorithm was given");
    }
    return policy(policy::uniform(static_cast<std::int64_t>(hopping.channels())).p(),
                  hopping.name())
        .restricted_to(own)
        .with_radios(hopping.radios());
}

} // namespace gr::rendezvous
