// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/run_description.h"

#include "hopping/catalogue.h"
#include "log/model_json.h"
#include "log/policy_json.h"
#include "log/prediction_json.h"
#include "network/own_sets.h"
#include "network/topology.h"
#include "slots/settings_fields.h"

#include <algorithm>
#include <cmath>
#include <ctime>


namespace gr::rendezvous {
namespace {

constexpr const char* format_name = "gr-rendezvous-log";
constexpr std::uint64_t latest_format = 3;

//! The lowest format whose readers all judge the run rightly.
std::uint64_t format_for(const run_description& run)
{
    const emulator_settings network = emulator_settings_of(run);
    const bool is_new_to_networks =
        has_offsets(network) || network.until > trial_end::all ||
        network.jammer == jammer::random ||
        (network.nodes > 2 && !(network.sets.empty() && network.capture.empty()));
    const bool discovers =
        !run.nodes.empty() && run.nodes[0].settings.goal == goal::discover;
    if (is_reversed(run) || network.random_offsets || discovers ||
        (has_network(network) && is_new_to_networks) ||
        any_policy(run, [](const policy& own) {
            return own.channels() == 1 || (own.sets() && own.sets()->independent) ||
                   own.random_start() || own.slot_seconds() > 0.0;
        })) {
        return 3;
    }
    const bool is_plain =
        !has_network(network) && !any_policy(run, [](const policy& own) {
            return own.radios() > 1 || own.private_labels();
        });
    return is_plain ? 1 : 2;
}

template <class Struct>
json write_members(const Struct& values)
{
    json object;
    for_each_field(values, [&](const setting_info& info, auto member) {
        const auto value = values.*member;
        if constexpr (std::is_enum_v<decltype(value)>) {
            object[info.name] = name_of(value);
        } else {
            object[info.name] = value;
        }
    });
    return object;
}

template <class Struct>
Struct read_members(const json& object)
{
    Struct values;
    for_each_field(values, [&](const setting_info& info, auto member) {
        if (has(object, info.name) || (info.traits & setting_info::added_later) == 0) {
            values.*member =
                field<std::decay_t<decltype(values.*member)>>(object, info.name);
        }
    });
    return values;
}

json node_to_json(const node_description& node)
{
    json object = write_members(node.settings);
    object.update(policy_to_json(node.hopping));
    return object;
}

node_description node_from_json(const json& object)
{
    node_description node{ read_members<node_settings>(object),
                           policy_from_json(object) };
    node.settings.validate();
    return node;
}

json state_to_json(const physical_state& state)
{
    json object = write_members(state);
    for (const auto& tap : state.taps) {
        object["taps"].push_back({ tap.real(), tap.imag() });
    }
    return object;
}

physical_state state_from_json(const json& object)
{
    auto state = read_members<physical_state>(object);
    if (has(object, "taps")) {
        for (const auto& parts : field<matrix>(object, "taps")) {
            if (parts.size() != 2) {
                reject("taps", "must be pairs of a real and an imaginary part");
            }
            state.taps.emplace_back(parts[0], parts[1]);
        }
    }
    return state;
}

json emulator_to_json(const emulator_description& emulator)
{
    json object = write_members(emulator.settings);
    object["states"] = json::array();
    for (const physical_state& state : emulator.settings.states) {
        object["states"].push_back(state_to_json(state));
    }
    if (const auto links = with_links(emulator.settings).links; !links.empty()) {
        object["links"] = links;
    }
    if (!emulator.settings.jammed_channels.empty()) {
        object["jammed_channels"] = emulator.settings.jammed_channels;
    }
    if (!emulator.settings.sets.empty()) {
        object["sets"] = emulator.settings.sets;
    }
    if (!emulator.settings.capture.empty()) {
        object["capture"] = emulator.settings.capture;
    }
    if (emulator.first_node_id != 0) {
        object["first_node_id"] = emulator.first_node_id;
    }
    object["model"] = model_to_json(emulator.model);
    return object;
}

emulator_description emulator_from_json(const json& object)
{
    emulator_description emulator{ model_from_json(field<json>(object, "model")),
                                   read_members<emulator_settings>(object) };
    for (const json& state : field<std::vector<json>>(object, "states")) {
        emulator.settings.states.push_back(state_from_json(state));
    }
    const auto read_any = [&](const char* name, auto& list) {
        if (has(object, name)) {
            list = field<std::decay_t<decltype(list)>>(object, name);
        }
    };
    read_any("first_node_id", emulator.first_node_id);
    read_any("links", emulator.settings.links);
    read_any("jammed_channels", emulator.settings.jammed_channels);
    read_any("sets", emulator.settings.sets);
    read_any("capture", emulator.settings.capture);
    emulator.settings.validate();
    return emulator;
}

json radio_to_json(const radio_description& radio)
{
    json object = write_members(radio.settings);
    const radio_latency& latency = radio.latency;
    object["node_id"] = latency.node_id != 0 ? json(latency.node_id) : json();
    object["latency_us"] = latency.source != delay_source::unknown
                               ? json(std::round(10 * latency.microseconds) / 10 + 0.0)
                               : json();
    object["latency_source"] = name_of(latency.source);
    return object;
}

radio_description radio_from_json(const json& object)
{
    radio_description radio{ read_members<radio_settings>(object) };
    radio.settings.validate();
    if (has(object, "node_id")) {
        radio.latency.node_id = field<std::uint32_t>(object, "node_id");
    }
    if (has(object, "latency_us")) {
        radio.latency.microseconds = field<double>(object, "latency_us");
        radio.latency.source = field<delay_source>(object, "latency_source");
    }
    return radio;
}

std::string utc_now()
{
    const std::time_t now = std::time(nullptr);
    std::tm parts{};
    std::array<char, 32> text{};
    return { text.data(),
             std::strftime(text.data(), text.size(), "%FT%TZ", gmtime_r(&now, &parts)) };
}

} // namespace

std::vector<node_description> all_nodes(const run_description& run)
{
    std::vector<node_description> nodes = run.nodes;
    const node_description& first = run.nodes.front();
    for (std::int64_t id = 3; run.emulator && id <= run.emulator->settings.nodes; id++) {
        // A radio does not know the settings that its crowd shares with the first node.
        const node_description& own = run.crowd.empty() ? first : run.crowd.at(id - 3);
        node_settings settings = first.settings;
        for_each_field(settings, [&](const setting_info& info, auto member) {
            if ((info.traits & setting_info::per_node) != 0) {
                settings.*member = own.settings.*member;
            }
        });
        settings.node_id = id;
        nodes.push_back({ settings, own.hopping });
    }
    return nodes;
}

emulator_settings emulator_settings_of(const run_description& run)
{
    return run.emulator ? run.emulator->settings : emulator_settings();
}

// Two nodes with one blind policy may change places.
bool is_reversed(const run_description& run)
{
    return run.emulator && run.nodes.size() == 2 &&
           run.emulator->first_node_id == run.nodes[1].settings.node_id &&
           !(is_blind(run) && run.nodes[0].hopping.p() == run.nodes[1].hopping.p());
}

bool is_blind(const run_description& run)
{
    return !any_policy(
        run, [](const policy& own) { return own.kind() != policy_kind::blind; });
}

bool has_protocol(const run_description& run)
{
    return any_policy(run, [](const policy& own) { return own.is_protocol(); });
}

bool are_all_protocols(const run_description& run)
{
    return !any_policy(run, [](const policy& own) { return !own.is_protocol(); });
}

double stated_slot_seconds(const run_description& run)
{
    double seconds = 0.0;
    any_policy(run, [&](const policy& own) {
        seconds = own.slot_seconds();
        return seconds > 0.0;
    });
    return seconds;
}

bool observes(const run_description& run)
{
    return any_policy(run, [](const policy& own) {
        return own.info() != nullptr && own.info()->observes;
    });
}

bool learns(const run_description& run)
{
    return any_policy(run, [](const policy& own) {
        return own.info() != nullptr && own.info()->learns;
    });
}

bool is_custom(const run_description& run)
{
    return any_policy(
        run, [](const policy& own) { return own.kind() == policy_kind::custom; });
}

std::string to_text(const run_description& run)
{
    json line{ { "format", format_name },
               { "format_version", format_for(run) },
               { "product_version", RENDEZVOUS_VERSION },
               { "started", utc_now() },
               { "level", run.level },
               { "nodes", json::array() },
               { "emulator", run.emulator ? emulator_to_json(*run.emulator) : json() },
               { "reference", run.reference ? model_to_json(*run.reference) : json() } };
    for (const node_description& node : run.nodes) {
        line["nodes"].push_back(node_to_json(node));
    }
    if (run.emulator && !run.nodes.empty() &&
        run.emulator->first_node_id == run.nodes[0].settings.node_id) {
        line["emulator"].erase("first_node_id"); // as a reader assumes
    }
    for (const node_description& node : run.crowd) {
        line["crowd"].push_back(node_to_json(node));
    }
    std::vector<radio_description> radios = run.radios;
    std::stable_sort(radios.begin(), radios.end(), [](const auto& a, const auto& b) {
        return a.latency.node_id < b.latency.node_id;
    });
    for (const radio_description& radio : radios) {
        line["radios"].push_back(radio_to_json(radio));
    }
    if (!run.run_id.empty()) {
        line["run_id"] = run.run_id;
    }
    if (!run.campaign.empty()) {
        line["campaign"] = parse_object(run.campaign);
    }
    if (run.no_period) {
        line["no_period"] = true;
    }
    if (!run.duty_cycle.empty()) {
        line["duty_cycle"] = run.duty_cycle;
    }
    if (run.prediction) {
        line["prediction"] = prediction_to_json(*run.prediction);
    }
    return line.dump(-1, ' ', false, json::error_handler_t::replace);
}

run_description parse_run(const std::string& text)
{
    const json line = parse_object(text);
    if (line.value("format", json()) != format_name) {
        throw std::invalid_argument("is not the settings line of a gr-rendezvous log");
    }
    if (const auto version = field<std::uint64_t>(line, "format_version");
        version < 1 || version > latest_format) {
        reject("format_version",
               "is " + std::to_string(version) +
                   ", and this release reads only 1 to 3; upgrade gr-rendezvous");
    }
    run_description run{ field<std::string>(line, "level"), {}, {}, {} };
    for (const json& node : field<std::vector<json>>(line, "nodes")) {
        run.nodes.push_back(node_from_json(node));
    }
    if (has(line, "emulator")) {
        run.emulator = emulator_from_json(line["emulator"]);
    }
    if (has(line, "crowd")) {
        for (const json& node : field<std::vector<json>>(line, "crowd")) {
            run.crowd.push_back(node_from_json(node));
        }
    }
    if (has(line, "reference")) {
        run.reference = model_from_json(line["reference"]);
    }
    if (has(line, "radios")) {
        for (const json& radio : field<std::vector<json>>(line, "radios")) {
            run.radios.push_back(radio_from_json(radio));
        }
    }
    run.run_id = has(line, "run_id") ? field<std::string>(line, "run_id") : "";
    run.no_period = has(line, "no_period") && field<bool>(line, "no_period");
    if (has(line, "duty_cycle")) {
        run.duty_cycle = field<std::vector<double>>(line, "duty_cycle");
        check_probabilities("duty_cycle", run.duty_cycle);
    }
    if (has(line, "prediction")) {
        run.prediction = prediction_from_json(line["prediction"]);
    }
    return run;
}

void check_nodes(const run_description& run)
{
    if (run.nodes.empty() || run.nodes.size() > 2) {
        reject("nodes", "must list one node or two");
    }
    if (run.nodes.size() == 2) {
        check_pair(run.nodes[0], run.nodes[1]);
    }
    const std::size_t channels = run.nodes.front().hopping.channels();
    if ((run.reference && run.reference->channels() != channels) ||
        (run.emulator && run.emulator->model.channels() != channels) ||
        any_policy(run, [=](const policy& own) { return own.channels() != channels; })) {
        reject("channels",
               "the nodes hop over " + std::to_string(channels) +
                   " channels, but the model or the crowd has a different number");
    }
    const double slot = stated_slot_seconds(run);
    if (any_policy(run, [=](const policy& own) {
            return own.slot_seconds() > 0.0 && own.slot_seconds() != slot;
        })) {
        reject("slot_seconds",
               "is required, as the nodes' protocols have slots of different lengths");
    }
    if (run.emulator) {
        check_emulator_settings(run.emulator->model, run.emulator->settings);
    }
    const auto others = static_cast<std::size_t>(emulator_settings_of(run).nodes - 2);
    if (!run.crowd.empty() && run.crowd.size() != others) {
        reject("crowd", "must list all the nodes after the first two");
    }
    for (const node_description& node : run.nodes) {
        check_enough_radios(node.hopping);
    }
    check_combinations(known_of(run));
    if (run.nodes.size() == 2 && run.emulator && !run.emulator->settings.sets.empty()) {
        const std::vector<node_description> all = all_nodes(run);
        for (std::size_t node = 0; node < all.size(); node++) {
            const std::size_t port = is_reversed(run) ? 1 - node : node;
            if (!stays_on_set(all[node].hopping, run.emulator->settings, port)) {
                reject("sets",
                       "node " + std::to_string(all[node].settings.node_id) +
                           " visits a channel that is not in its set; restrict its "
                           "policy to that set with policy.restricted_to()");
            }
        }
    }
}

known_settings known_of(const run_description& run)
{
    known_settings known{ run.emulator ? &run.emulator->model : nullptr,
                          &run.nodes.front().settings,
                          run.emulator ? &run.emulator->settings : nullptr };
    for (const auto* nodes : { &run.nodes, &run.crowd }) {
        for (const node_description& node : *nodes) {
            known.policies.push_back(&node.hopping);
        }
    }
    return known;
}

void check_pair(const node_description& first, const node_description& second)
{
    if (first.settings.node_id == second.settings.node_id) {
        reject("node_id",
               "is " + std::to_string(first.settings.node_id) + " on both nodes");
    }
    if (first.hopping.channels() != second.hopping.channels()) {
        reject("channels", "the two nodes' policies differ in their number of channels");
    }
    const auto drawn = [](const node_description& node) {
        const auto& sets = node.hopping.sets();
        return sets ? std::optional(std::tuple(sets->sizes,
                                               sets->common,
                                               sets->independent,
                                               node.settings.seed))
                    : std::nullopt;
    };
    if (drawn(first) != drawn(second)) {
        reject("set_sizes",
               "nodes whose channels are drawn need the same sizes, overlap and seed");
    }
    if (shares_draws(first.hopping) && shares_draws(second.hopping) &&
        first.settings.seed != second.settings.seed) {
        reject("seed", "must be the same on nodes that share random numbers");
    }
    const json ours = write_members(first.settings);
    const json theirs = write_members(second.settings);
    for_each_field(first.settings, [&](const setting_info& info, auto /*member*/) {
        if ((info.traits & setting_info::per_node) == 0 &&
            ours[info.name] != theirs[info.name]) {
            reject(info.name,
                   "must be the same on both nodes, but is " + ours[info.name].dump() +
                       " and " + theirs[info.name].dump());
        }
    });
}

} // namespace gr::rendezvous
