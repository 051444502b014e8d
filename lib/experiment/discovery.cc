// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/discovery.h"

#include "experiment/estimate.h"
#include "experiment/prediction.h"
#include "experiment/read_segments.h"
#include "model/checks.h"
#include "network/own_sets.h"

#include <set>

namespace gr::rendezvous {
namespace {

//! The logs of nodes that discover, as they are read.
class discovery_reader
{
public:
    void read(const std::string& path)
    {
        std::ifstream file = open_log(path);
        log_reader log(file, path);
        d_in_this_log.clear();
        while (log.next([&](log_reader::entry& entry) {
            if (const auto* heard = std::get_if<first_hearing>(&entry)) {
                add(*heard);
            } else if (const auto* line = std::get_if<std::string>(&entry)) {
                add(*line, path);
            } else {
                throw std::invalid_argument("is a trial, but this is the log of a node "
                                            "that discovers, which runs no trials");
            }
        })) {
        }
        found.cut_logs.insert(found.cut_logs.end(), log.cut() ? 1 : 0, path);
    }

    discovery found;
    std::map<std::uint32_t, run_description> runs; //!< by id
    bool has_changed = false;                      //!< some node's policy

private:
    void add(const std::string& line, const std::string& path)
    {
        const run_description run = parse_run(line);
        check_nodes(run);
        const node_settings& node = run.nodes.front().settings;
        if (node.goal != goal::discover) {
            throw std::invalid_argument(
                "has trials, and cannot be merged with the log of a node that discovers");
        }
        const auto id = static_cast<std::uint32_t>(node.node_id);
        if (!d_in_this_log.insert(id).second) {
            has_changed = true;
            return;
        }
        if (const auto [other, is_new] = d_paths.emplace(id, path); !is_new) {
            throw std::invalid_argument(
                "has node " + std::to_string(id) + ", which is also in " + other->second +
                "; give the logs of one run, in which each node has its own id");
        }
        const double seconds =
            static_cast<double>(node.slot_samples()) / node.sample_rate;
        if (!runs.empty() && seconds != found.slot_seconds) {
            throw std::invalid_argument(
                "has a different slot length from the other logs");
        }
        found.slot_seconds = seconds;
        found.settings[id] = line;
        found.listened[id] = 0;
        runs.emplace(id, run);
    }

    void add(const first_hearing& heard)
    {
        if (d_in_this_log.count(heard.listener) == 0) {
            reject("listener", "has no settings line in this log");
        }
        if (heard.sender != 0 &&
            !d_heard.insert({ heard.listener, heard.sender }).second) {
            reject("heard", "is repeated; a log must hold only one run");
        }
        found.listened[heard.listener] =
            std::max(found.listened[heard.listener], heard.slot);
        found.hearings.insert(found.hearings.end(), heard.sender != 0 ? 1 : 0, heard);
    }

    std::map<std::uint32_t, std::string> d_paths;
    std::set<std::uint32_t> d_in_this_log;
    std::set<std::array<std::uint32_t, 2>> d_heard;
};

//! What lay between the nodes. Radios are taken to be all in range, with any offsets.
emulator_description medium_of(const std::map<std::uint32_t, run_description>& runs)
{
    const run_description& first = runs.begin()->second;
    const auto channels = static_cast<std::int64_t>(first.nodes[0].hopping.channels());
    emulator_description medium = first.emulator.value_or(emulator_description{
        channel_model::fast(channels, std::vector(channels, 1.0), { 0.0, 1.0 }), {} });
    medium.model = first.reference.value_or(medium.model);
    if (first.level != "loopback") {
        medium.settings.nodes = static_cast<std::int64_t>(runs.size());
        medium.settings.topology = "clique";
        medium.settings.links.clear();
        medium.settings.random_offsets = true;
    }
    medium.settings.until = trial_end::mutual;
    medium.first_node_id = 0;
    return medium;
}

bool has_ids_from_one(const std::map<std::uint32_t, run_description>& runs)
{
    return runs.rbegin()->first == runs.size();
}

//! The emulator's, if the ids say which of its ports each node has. Otherwise any two
//! nodes with a common channel have one.
std::vector<std::array<std::uint32_t, 2>>
links_among(const std::map<std::uint32_t, run_description>& runs)
{
    const run_description& first = runs.begin()->second;
    const bool has_ports = first.level == "loopback" &&
                           runs.rbegin()->first <= emulator_settings_of(first).nodes;
    const auto network =
        has_ports ? std::optional<topology>(emulator_settings_of(first)) : std::nullopt;
    emulator_settings own;
    std::vector<std::uint32_t> ids;
    for (const auto& [id, run] : runs) {
        own.sets.push_back(run.nodes[0].hopping.available());
        ids.push_back(id);
    }
    const channel_sets sets(own);
    std::vector<std::array<std::uint32_t, 2>> links;
    for (std::uint32_t a = 0; a < ids.size(); a++) {
        for (std::uint32_t b = a + 1; b < ids.size(); b++) {
            if (network ? network->link_between(ids[a] - 1, ids[b] - 1).has_value()
                        : sets.overlap(a, b)) {
                links.push_back({ ids[a], ids[b] });
            }
        }
    }
    return links;
}

//! Whether all nodes started within a slot. A sender's count is rounded after 2,048.
bool are_in_step(const std::vector<first_hearing>& hearings)
{
    return !hearings.empty() &&
           std::all_of(hearings.begin(), hearings.end(), [](const first_hearing& heard) {
               const auto [least, most] = std::minmax(heard.slot, heard.senders_slot);
               return most <= least + 1 + least / 256;
           });
}

//! Empty if the nodes are all of a network that can be predicted.
std::string obstacle_to(const discovery_reader& logs)
{
    const auto& runs = logs.runs;
    const run_description& first = runs.begin()->second;
    const emulator_settings own = emulator_settings_of(first);
    for (const first_hearing& heard : logs.found.hearings) {
        if (runs.count(heard.sender) == 0) {
            return "node " + std::to_string(heard.sender) +
                   " was heard, and its log was not given";
        }
    }
    const bool is_emulated = first.level == "loopback";
    if (runs.size() < 2 ||
        (is_emulated && static_cast<std::int64_t>(runs.size()) != own.nodes)) {
        return "a prediction needs the logs of all the nodes";
    }
    if (!is_emulated && (first.radios.empty() || own.nodes > 2)) {
        return first.radios.empty()
                   ? "the log does not describe the radio or the "
                     "emulator; connect its events to the logger"
                   : "the radios emulate a crowd in addition to the real nodes";
    }
    if (const auto r = first.emulator && !is_emulated ? first.emulator->model.mean_r()
                                                      : std::vector{ 1.0 };
        *std::min_element(r.begin(), r.end()) < 1.0) {
        return "the radios impose channel states, which matches the model only for two "
               "nodes, because a beacon is silenced for all its listeners at once";
    }
    if (logs.has_changed) {
        return "a node's policy was changed during the run";
    }
    const auto band_of = [](const run_description& run) {
        const auto& model = run.reference  ? run.reference
                            : run.emulator ? std::optional(run.emulator->model)
                                           : std::nullopt;
        return std::tuple(model ? model->to_json() : "",
                          run.nodes[0].settings.network_id,
                          run.radios.empty() ? std::vector<double>()
                                             : run.radios[0].settings.frequencies);
    };
    for (const auto& [id, run] : runs) {
        if (is_custom(run)) {
            return "a log does not have a plug-in's code; gr_rendezvous ettr --until "
                   "mutual --slot-offset random predicts it";
        }
        if (band_of(run) != band_of(first)) {
            return "the nodes differ in their channel model, their frequencies or their "
                   "network id";
        }
        if ((!is_blind(run) || (is_emulated && !is_plain_clique(own))) &&
            !has_ids_from_one(runs)) {
            return "an algorithm or a topology is predicted only for nodes with the ids "
                   "from 1 up";
        }
    }
    return "";
}

//! The trials of nodes that start together, and end when all have heard their neighbours.
run_description as_trials(const discovery_reader& logs)
{
    run_description run{ "simulate", {}, medium_of(logs.runs), {} };
    emulator_settings& network = run.emulator->settings;
    const bool needs_sets =
        network.sets.empty() && logs.runs.begin()->second.level != "loopback";
    for (const auto& entry : logs.runs) {
        node_description node = entry.second.nodes.front();
        node.settings.node_id =
            static_cast<std::int64_t>(run.nodes.size() + run.crowd.size()) + 1;
        node.settings.goal = goal::meet;
        node.settings.max_slots = node_settings().max_slots;
        node.settings.trials = 0;
        node.hopping = node.hopping.with_shared_clock(logs.found.are_in_step);
        if (!run.nodes.empty()) {
            node.settings.lead_slots = observes(entry.second)
                                           ? node.settings.lead_slots
                                           : run.nodes[0].settings.lead_slots;
            check_pair(run.nodes[0], node);
        }
        if (needs_sets && !node.hopping.sets()) {
            network.sets.push_back(node.hopping.available());
        }
        (run.nodes.size() < 2 ? run.nodes : run.crowd).push_back(node);
    }
    check_nodes(run);
    return run;
}

void simulate_links(run_description run, discovery& found)
{
    constexpr double most_work = 1e8;
    const auto links = static_cast<double>(found.links.size());
    const auto nodes = static_cast<double>(found.listened.size());
    std::uint64_t longest = 16;
    for (const first_hearing& heard : found.hearings) {
        longest = std::max(longest, std::min(heard.slot, heard.senders_slot));
    }
    const double nearly_all = found.predicted->quantile(0.95);
    const double slots = std::max(static_cast<double>(longest),
                                  std::isfinite(nearly_all) ? nearly_all : 1000.0);
    found.simulated_slots = static_cast<std::uint64_t>(std::min(slots, 1e6));
    const double runs =
        std::clamp(std::min(most_work / (slots * nodes), 2e6 / links), 40.0, 1000.0);

    run = with_other_draws(run, run.emulator.value().model);
    run.emulator.value().settings.until = trial_end::all;
    for (node_description& node : run.nodes) {
        node.settings.max_slots = static_cast<std::int64_t>(found.simulated_slots);
    }
    with_simulator(run, [&](auto& simulator) {
        for (trial_record record; static_cast<double>(record.trial) < runs;
             record.trial++) {
            simulator.run(record);
            found.simulated.push_back(record.links.empty()
                                          ? std::vector{ record.ttr.value_or(0) }
                                          : record.links);
        }
    });
}

} // namespace

discovery read_discovery(const std::vector<std::string>& paths)
{
    discovery_reader logs;
    for (const std::string& path : paths) {
        logs.read(path);
        if (logs.runs.size() > max_nodes) {
            throw std::invalid_argument(
                "the logs have more than the limit of 1,024 nodes");
        }
    }
    if (logs.runs.empty()) {
        throw std::invalid_argument("the logs have no node");
    }
    discovery& found = logs.found;
    found.links = links_among(logs.runs);
    found.are_in_step = are_in_step(found.hearings);
    found.reason = obstacle_to(logs);
    if (!found.reason.empty()) {
        return found;
    }
    try {
        const run_description run = as_trials(logs);
        if (const char* obstacle = obstacle_to_prediction(run)) {
            found.reason = obstacle;
            return found;
        }
        found.predicted =
            prediction_for(run, formula_for(run, run.emulator.value().model));
        simulate_links(run, found);
    } catch (const setting_error& error) {
        found.reason = error.what();
    }
    return found;
}

} // namespace gr::rendezvous
