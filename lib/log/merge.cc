// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/merge.h"

#include "log/policy_json.h"
#include "model/checks.h"
#include "network/topology.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

//! All that a node's hops depend on, but for its id and its seed.
auto behaviour_of(const node_description& node)
{
    json hopping = policy_to_json(node.hopping);
    if (has(hopping, "algorithm")) {
        hopping["algorithm"].erase("file");
    }
    return std::tuple(
        hopping, node.settings.sensing_false_alarm, node.settings.sensing_miss);
}

} // namespace

std::string network_text(const run_description& part)
{
    const emulator_settings own = with_links(emulator_settings_of(part));
    if (!has_network(own)) {
        return "";
    }
    return json{ own.nodes,
                 own.links,
                 own.jammed,
                 own.jammer,
                 own.jam_slots,
                 own.jammed_channels,
                 part.crowd.empty() ? json() : std::get<0>(behaviour_of(part.crowd[0])) }
        .dump();
}

void merge_hosts(run_description& run, const run_description& other)
{
    if (run.reference && other.reference &&
        run.reference->to_json() != other.reference->to_json()) {
        reject("model",
               "the two logs name different models to compare their trials with");
    }
    // Each host made its prediction as if its peer were like it.
    const bool are_alike =
        behaviour_of(run.nodes.at(0)) == behaviour_of(other.nodes.at(0));
    if (other.nodes[0].settings.node_id < run.nodes[0].settings.node_id) {
        run.no_period = other.no_period;
    }
    if (!run.reference && other.reference) {
        run.reference = other.reference;
        run.prediction = other.prediction;
    }
    merge_into(run, other);
    if (!run.run_id.empty() && !other.run_id.empty() && run.run_id != other.run_id) {
        throw std::invalid_argument("they are from different runs");
    }
    const std::array ids{ run.nodes[0].settings.node_id, run.nodes[1].settings.node_id };
    if (is_custom(run) &&
        (!are_alike || (run.prediction && run.prediction->node_ids != ids))) {
        run.prediction = {
            ids, {}, "the two hosts' nodes differ, and neither had the other's code"
        };
    }
}

void merge_into(run_description& run, const run_description& other)
{
    if (!run.radios.empty() && !other.radios.empty()) {
        if (run.radios.front().settings.frequencies !=
            other.radios.front().settings.frequencies) {
            reject("frequencies", "differ between the two radios");
        }
        const auto imposed = [](const run_description& part) {
            return part.emulator ? part.emulator->model.to_json() + network_text(part) +
                                       std::to_string(part.emulator->settings.seed)
                                 : "";
        };
        if (imposed(run) != imposed(other)) {
            reject("model",
                   "the two radios must impose the same model, with the same seed, crowd "
                   "and jammer");
        }
    }
    if (other.emulator) {
        run.emulator = other.emulator;
    }
    if (!other.crowd.empty()) {
        run.crowd = other.crowd;
    }
    run.radios.insert(run.radios.end(), other.radios.begin(), other.radios.end());
    run.nodes.insert(run.nodes.end(), other.nodes.begin(), other.nodes.end());
    std::sort(run.nodes.begin(), run.nodes.end(), [](const auto& a, const auto& b) {
        return a.settings.node_id < b.settings.node_id;
    });
}

std::optional<trial_record> trial_merger::add(int node, trial_record record)
{
    auto& others = d_waiting.at(1 - node);
    while (!others.empty() && others.front().trial < record.trial) {
        others.pop_front();
    }
    if (others.empty()) {
        d_waiting.at(node).push_back(std::move(record));
        return std::nullopt;
    }
    if (others.front().trial > record.trial) {
        return std::nullopt;
    }
    trial_record other = std::move(others.front());
    others.pop_front();
    if (node == 1) {
        std::swap(record, other);
    }

    // Since release 1.1 the nodes agree on each trial, and tell each other of faults.
    const bool agreed = record.air_slots && other.air_slots;
    if (agreed &&
        (record.ttr != other.ttr || record.link_time != other.link_time ||
         (compares_slots && record.air_slots->front() != other.air_slots->front()))) {
        reject("trial",
               std::to_string(record.trial) +
                   " differs in the two logs, so they are not of one run");
    }
    record.add_snr(other.snr_db);
    if (!agreed && other.ttr && other.ttr == record.ttr) {
        record.heard_by.insert(
            record.heard_by.end(), other.heard_by.begin(), other.heard_by.end());
    } else if (other.ttr && (!record.ttr || other.ttr < record.ttr)) {
        record.ttr = other.ttr;
        record.channel = other.channel;
        record.heard_by = other.heard_by;
    }
    for (std::size_t kind = 0; kind < record.faults.size(); kind++) {
        record.faults[kind] = agreed ? std::max(record.faults[kind], other.faults[kind])
                                     : record.faults[kind] + other.faults[kind];
    }
    for (std::size_t k = 0; k < std::min(record.probes.size(), other.probes.size());
         k++) {
        record.probes[k].heard |= other.probes[k].heard;
    }
    return record;
}

} // namespace gr::rendezvous
