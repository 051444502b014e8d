// SPDX-License-Identifier: GPL-3.0-or-later
// The policies that are algorithms of the catalogue or of the user, and their settings.
#include "hopping/algorithm_host.h"
#include "hopping/catalogue.h"
#include "hopping/plugin_probes.h"
#include "model/combinations.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::rendezvous {
namespace {

constexpr double most_radios = 64;

void check_parameters(const algorithm_info& info)
{
    for (const auto& [name, value] : info.parameters) {
        if (!std::isfinite(value)) {
            reject("parameters", name + " must be a finite number");
        }
    }
}

std::vector<std::int64_t> every_channel(std::size_t channels)
{
    std::vector<std::int64_t> all(channels);
    std::iota(all.begin(), all.end(), 0);
    return all;
}

//! An algorithm checks its parameters as it starts.
void check_by_starting(const policy& hopping)
{
    node_settings settings;
    settings.node_id = 1;
    try {
        algorithm_host(hopping, settings, 0).start(0);
    } catch (const setting_error& error) {
        if (hopping.info()->parameters.count(error.setting()) == 0) {
            throw;
        }
        reject("parameters", error.setting() + " " + error.problem());
    }
}

policy checked(const policy& hopping)
{
    check_combinations({ nullptr, nullptr, nullptr, { &hopping } });
    return hopping;
}

} // namespace

policy policy::custom(algorithm_info info, std::int64_t channels)
{
    check_parameters(info);
    policy result(uniform(channels).p(), info.name);
    result.d_kind = policy_kind::custom;
    result.d_steps = every_channel(result.channels());
    result.d_info = std::make_shared<const algorithm_info>(std::move(info));
    result.d_probed = std::make_shared<probe_results>();
    return result;
}

policy policy::named(const std::string& name,
                     std::int64_t channels,
                     const std::map<std::string, double>& parameters)
{
    const catalogue_entry& entry = find_in_catalogue(name);
    algorithm_info info = entry.info;
    for (const auto& [key, value] : parameters) {
        if (info.parameters.count(key) == 0) {
            std::string known;
            for (const auto& parameter : info.parameters) {
                const bool is_last = parameter.first == info.parameters.rbegin()->first;
                known += (known.empty() ? ""
                          : is_last     ? " and "
                                        : ", ") +
                         parameter.first;
            }
            known += known.empty() ? "none" : ", not " + key;
            reject("parameters", known.insert(0, name + " has "));
        }
        info.parameters[key] = value;
    }
    for (const auto kind :
         { policy_kind::modular_clock, policy_kind::jump_stay, policy_kind::drseq }) {
        if (policy old = classic(kind, channels);
            old.name() == name && info.parameters == entry.info.parameters) {
            return old;
        }
    }
    policy result = custom(std::move(info), channels);
    result.d_kind = policy_kind::catalogue;
    result.d_shared_clock = entry.needs_shared_clock;
    if (const auto& protocol = entry.protocol) {
        result.d_is_protocol = result.d_random_start = true;
        result.d_slot_seconds =
            protocol->slot_seconds > 0.0
                ? protocol->slot_seconds
                : 1.0 / std::max(result.info()->parameters.at("rate_hz"), 1.0);
    }
    check_by_starting(result.with_radios(entry.least_radios));
    return result;
}

policy policy::with_random_start(bool is_random) const
{
    policy result = *this;
    result.d_random_start = is_random && d_kind != policy_kind::blind;
    result.d_shared_clock = d_shared_clock && !is_random;
    return result;
}

policy policy::with_slot_seconds(double seconds) const
{
    check_range("slot_seconds", seconds, 1e-9, 1e6);
    policy result = *this;
    result.d_slot_seconds = seconds;
    if (d_is_protocol) {
        check_by_starting(result);
    }
    return result;
}

policy policy::with_shared_clock(bool shared) const
{
    policy result = *this;
    result.d_shared_clock = shared && d_kind != policy_kind::blind;
    result.d_random_start = d_random_start && !shared;
    return result;
}

bool policy::is_blind() const
{
    return d_kind == policy_kind::blind ||
           (d_kind == policy_kind::catalogue && d_info->name == blind_name);
}

policy policy::with_radios(std::int64_t radios) const
{
    check_range("radios", static_cast<double>(radios), 1, most_radios);
    policy result = *this;
    result.d_radios = radios;
    // The formulas are for one radio, so with several a blind policy is an algorithm.
    if (is_blind() && !d_sets) {
        result.d_kind = radios > 1 ? policy_kind::catalogue : policy_kind::blind;
        result.d_info = radios > 1
                            ? std::make_shared<const algorithm_info>(blind_info(d_p, {}))
                            : nullptr;
    }
    return checked(result.with_shared_clock(d_shared_clock));
}

policy policy::with_private_labels(bool is_private) const
{
    policy result = *this;
    result.d_private_labels = is_private;
    return checked(result);
}

policy policy::with_random_sets(const random_sets& sets,
                                std::vector<std::int64_t> ranking) const
{
    if (d_radios > 1) {
        return with_radios(1)
            .with_random_sets(sets, std::move(ranking))
            .with_radios(d_radios);
    }
    const auto n = static_cast<std::int64_t>(channels());
    for (const std::int64_t size : sets.sizes) {
        check_range("set_sizes", static_cast<double>(size), 1, static_cast<double>(n));
    }
    if (sets.independent && sets.sizes[0] != sets.sizes[1]) {
        reject("set_sizes", "must be one size for all the nodes of a network");
    }
    const std::int64_t least = sets.independent ? 1 : sets.sizes[0] + sets.sizes[1] - n;
    check_range("overlap",
                static_cast<double>(sets.common),
                static_cast<double>(std::max<std::int64_t>(1, least)),
                static_cast<double>(std::min(sets.sizes[0], sets.sizes[1])));
    const bool is_blind = d_kind == policy_kind::blind;
    if (d_sets ||
        (!is_blind && d_kind != policy_kind::sequence && d_steps.size() < channels())) {
        reject("set_sizes",
               "cannot be used with a policy whose channels are fixed already");
    }
    const auto all = every_channel(channels());
    if (!ranking.empty() &&
        !(is_blind &&
          std::is_permutation(ranking.begin(), ranking.end(), all.begin(), all.end()))) {
        reject("ranking", "is for a blind policy, and must list every channel once");
    }
    policy result = *this;
    result.d_sets = sets;
    if (is_blind) {
        result.d_kind = policy_kind::catalogue;
        result.d_info = std::make_shared<const algorithm_info>(blind_info(d_p, ranking));
        result.d_steps = std::move(ranking);
    }
    return checked(result);
}

std::vector<std::int64_t> policy::available() const
{
    if (d_sets) {
        return every_channel(channels());
    }
    std::vector<std::int64_t> visited;
    for (std::size_t channel = 0; channel < channels(); channel++) {
        if (d_p[channel] > 0.0) {
            visited.push_back(static_cast<std::int64_t>(channel));
        }
    }
    return visited;
}

} // namespace gr::rendezvous
