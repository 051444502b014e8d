// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/policy_json.h"

namespace gr::rendezvous {
namespace {

using channel_list = std::vector<std::int64_t>;

json info_to_json(const policy& hopping)
{
    const algorithm_info& info = *hopping.info();
    json object{ { "name", info.name },
                 { "parameters", info.parameters },
                 { "observes", info.observes },
                 { "learns", info.learns },
                 { "custom", hopping.kind() == policy_kind::custom } };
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
                            text("sha256") },
                          channels);
}

random_sets sets_from_json(const json& object)
{
    const auto sizes = field<channel_list>(object, "set_sizes");
    if (sizes.size() != 2) {
        reject("set_sizes", "must have two entries");
    }
    return { { sizes[0], sizes[1] }, field<std::int64_t>(object, "overlap") };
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
    if (const auto& sets = hopping.sets()) {
        object["set_sizes"] = sets->sizes;
        object["overlap"] = sets->common;
    }
    return object;
}

policy policy_from_json(const json& object)
{
    policy hopping(field<std::vector<double>>(object, "p"),
                   field<std::string>(object, "policy"));
    if (!has(object, "steps")) {
        return hopping;
    }
    const auto steps = field<channel_list>(object, "steps");
    const auto channels = static_cast<std::int64_t>(hopping.channels());
    const bool shared_clock =
        has(object, "shared_clock") && field<bool>(object, "shared_clock");
    if (!has(object, "algorithm")) {
        hopping = hopping.name() == "sequence"
                      ? policy::sequence(channels, steps)
                      : policy::named(hopping.name(), channels).restricted_to(steps);
    } else if (const json& info = object["algorithm"];
               field<std::string>(info, "name") == "blind" &&
               !field<bool>(info, "custom")) {
        return hopping.with_random_sets(sets_from_json(object), steps)
            .with_shared_clock(shared_clock);
    } else {
        hopping = algorithm_from_json(info, channels).restricted_to(steps);
    }
    hopping = hopping.with_shared_clock(shared_clock);
    return has(object, "set_sizes") ? hopping.with_random_sets(sets_from_json(object))
                                    : hopping;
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
