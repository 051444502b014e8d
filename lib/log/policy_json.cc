// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/policy_json.h"

#include "hopping/catalogue.h"
#include "model/combinations.h"

namespace gr::rendezvous {
namespace {

using channel_list = std::vector<std::int64_t>;

bool is_set(const json& object, const char* key)
{
    return has(object, key) && field<bool>(object, key);
}

json info_to_json(const policy& hopping)
{
    const algorithm_info& info = *hopping.info();
    json object{ { "name", info.name },
                 { "parameters", info.parameters },
                 { "observes", info.observes },
                 { "learns", info.learns },
                 { "custom", hopping.kind() == policy_kind::custom } };
    if (info.shares_draws) {
        object["shares_draws"] = true;
    }
    if (!info.file.empty()) {
        object["file"] = info.file;
        object["sha256"] = info.sha256;
    }
    return object;
}

policy algorithm_from_json(const json& object, std::int64_t channels)
{
    const auto name = field<std::string>(object, "name");
    const auto parameters = field<std::map<std::string, double>>(object, "parameters");
    if (!field<bool>(object, "custom")) {
        return policy::named(name, channels, parameters);
    }
    const auto text = [&](const char* key) {
        return has(object, key) ? field<std::string>(object, key) : std::string();
    };
    return policy::custom({ name,
                            nullptr,
                            parameters,
                            field<bool>(object, "observes"),
                            field<bool>(object, "learns"),
                            text("file"),
                            text("sha256"),
                            is_set(object, "shares_draws") },
                          channels);
}

random_sets sets_from_json(const json& object)
{
    const auto sizes = field<channel_list>(object, "set_sizes");
    if (sizes.size() != 2) {
        reject("set_sizes", "must have two entries");
    }
    return { { sizes[0], sizes[1] },
             field<std::int64_t>(object, "overlap"),
             is_set(object, "independent_sets") };
}

} // namespace

json policy_to_json(const policy& hopping)
{
    json object{ { "policy", hopping.name() }, { "p", hopping.p() } };
    if (hopping.kind() != policy_kind::blind) {
        object["steps"] = hopping.steps();
    }
    if (hopping.kind() >= policy_kind::catalogue) {
        object["algorithm"] = info_to_json(hopping);
    }
    if (hopping.shared_clock()) {
        object["shared_clock"] = true;
    }
    if (hopping.random_start()) {
        object["random_start"] = true;
    }
    if (hopping.slot_seconds() > 0.0) {
        object["slot_seconds"] = hopping.slot_seconds();
    }
    if (const auto& sets = hopping.sets()) {
        object["set_sizes"] = sets->sizes;
        object["overlap"] = sets->common;
        if (sets->independent) {
            object["independent_sets"] = true;
        }
    }
    if (hopping.radios() > 1) {
        object["radios"] = hopping.radios();
    }
    if (hopping.private_labels()) {
        object["private_labels"] = true;
    }
    return object;
}

policy policy_from_json(const json& object)
{
    policy hopping(field<std::vector<double>>(object, "p"),
                   field<std::string>(object, "policy"));
    channel_list ranking;
    if (has(object, "steps")) {
        const auto steps = field<channel_list>(object, "steps");
        const auto channels = static_cast<std::int64_t>(hopping.channels());
        if (!has(object, "algorithm")) {
            hopping = hopping.name() == "sequence"
                          ? policy::sequence(channels, steps)
                          : policy::named(hopping.name(), channels).restricted_to(steps);
        } else if (const json& info = object["algorithm"];
                   field<std::string>(info, "name") == blind_name &&
                   !field<bool>(info, "custom")) {
            ranking = steps;
        } else {
            hopping = algorithm_from_json(info, channels).restricted_to(steps);
        }
    }
    if (has(object, "set_sizes")) {
        hopping = hopping.with_random_sets(sets_from_json(object), ranking);
    }
    if (has(object, "slot_seconds")) {
        hopping = hopping.with_slot_seconds(field<double>(object, "slot_seconds"));
    }
    // Release 1.2 took any p that was named uniform. Labels did not change its hops.
    const bool has_labels =
        is_set(object, "private_labels") &&
        (hopping.name() != "uniform" || works_without_labels(hopping));
    return hopping
        .with_radios(has(object, "radios") ? field<std::int64_t>(object, "radios") : 1)
        .with_private_labels(has_labels)
        .with_shared_clock(is_set(object, "shared_clock"))
        .with_random_start(is_set(object, "random_start"));
}

std::string policy::to_json() const
{
    return policy_to_json(*this).dump(-1, ' ', false, json::error_handler_t::replace);
}

policy policy::from_json(const std::string& text)
{
    return policy_from_json(parse_object(text));
}

} // namespace gr::rendezvous
