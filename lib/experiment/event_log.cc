// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/event_log.h"

#include "experiment/warnings.h"
#include "model/checks.h"
#include "model/interruption.h"

#include <iomanip>
#include <sstream>
#include <utility>

namespace gr::rendezvous {
namespace {

//! Both hosts know the first trial's slot number, and it differs from run to run.
std::string run_id_of(std::uint64_t first_slot, std::uint32_t one, std::uint32_t other)
{
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << std::hex << std::setfill('0') << std::setw(16)
         << keyed_random(first_slot, purpose::air)
                .bits(std::min(one, other), std::max(one, other), 0);
    return text.str();
}

} // namespace

void event_log::announce(std::uint64_t from_trial,
                         const run_description& part,
                         std::uint64_t radio_id)
{
    if (part.nodes.empty()) {
        d_radio_ids.insert(d_radio_ids.end(), part.radios.size(), radio_id);
        d_changes.emplace(from_trial, part);
        return;
    }
    const node_settings& first = part.nodes.front().settings;
    if (d_discoverers.empty() ? first.goal == goal::discover && d_nodes_from
                              : first.goal != goal::discover) {
        reject("goal",
               "a node that discovers cannot share a logger with one that does not");
    }
    if (first.goal == goal::discover) {
        if (from_trial == 0 && d_discoverers.count(first.node_id) != 0) {
            reject("node_id", "is " + std::to_string(first.node_id) + " on two nodes");
        }
        d_discoverers[first.node_id] = part.nodes.front();
        return;
    }
    if (first.sync == trial_sync::air) {
        d_independent.insert(first.node_id);
    } else if (d_nodes_from && from_trial <= *d_nodes_from) {
        // Joined nodes both announce the same thing.
        if (d_announced.count(first.node_id) == 0) {
            reject("sync",
                   "nodes that share a logger must be joined by their sync ports, both "
                   "ways");
        }
        return;
    }
    d_announced.insert(first.node_id);
    d_nodes_from = from_trial;
    d_changes.emplace(from_trial, part);
}

void event_log::set_latency(std::uint64_t radio_id, const radio_latency& latency)
{
    d_latencies[radio_id] = latency;
}

void event_log::begin()
{
    if (!d_begun && d_nodes_from) {
        apply_changes(*d_nodes_from);
    }
    const bool awaits_ports = d_run.emulator && d_run.emulator->ports_differ() &&
                              d_run.emulator->first_node_id == 0;
    if (d_run.radios.empty() && !awaits_ports) {
        flush();
    }
}

void event_log::flush()
{
    if (std::exchange(d_unwritten, false)) {
        for (std::size_t place = 0; place < d_run.radios.size(); place++) {
            d_run.radios[place].latency = d_latencies[d_radio_ids.at(place)];
        }
        const stop_scope scope(d_should_stop);
        warn_once();
        writer.begin(d_run, d_peer_id);
    }
}

void event_log::warn_once()
try {
    for (const std::string& text : warnings_for(d_run)) {
        if (d_warnings.insert(text).second) {
            d_warn(text);
        }
    }
} catch (const stopped&) {
    return; // the run is ending
}

void event_log::add_trial(std::uint32_t node_id,
                          std::uint32_t peer_id,
                          const trial_record& record)
{
    d_peer_id = peer_id;
    begin();
    const auto place = place_of(node_id);
    if (!place) {
        return;
    }
    auto whole = d_independent.size() == 2 ? d_merger.add(*place, record) : record;
    if (whole && whole->trial >= d_next_trial) {
        apply_changes(whole->trial);
        if (whole->air_slots && d_run.run_id.empty()) {
            d_run.run_id = run_id_of(whole->air_slots->front(), node_id, peer_id);
        }
        if (d_run.radios.empty()) {
            whole->snr_db.reset(); // loopback writes the lines that simulate does
        }
        flush();
        writer.write({ *whole });
        d_next_trial = whole->trial + 1;
    }
}

void event_log::add_hearing(const first_hearing& heard)
{
    const auto own = d_discoverers.find(heard.listener);
    if (own == d_discoverers.end()) {
        return;
    }
    if (const auto node = std::exchange(own->second, std::nullopt)) {
        for (const auto& change : std::exchange(d_changes, {})) {
            d_run.level = change.second.radios.empty() ? "loopback" : "radio";
            merge_into(d_run, change.second);
        }
        d_run.nodes = { *node };
        d_unwritten = true;
        flush();
    }
    writer.write(heard);
}

std::optional<int> event_log::place_of(std::int64_t node_id) const
{
    for (std::size_t place = 0; place < d_run.nodes.size(); place++) {
        if (d_run.nodes[place].settings.node_id == node_id) {
            return static_cast<int>(place);
        }
    }
    return std::nullopt;
}

void event_log::apply_changes(std::uint64_t trial)
{
    const auto later = d_changes.upper_bound(trial);
    if (later == d_changes.begin()) {
        return;
    }
    for (auto change = d_changes.begin(); change != later; ++change) {
        const run_description& part = change->second;
        if (!part.nodes.empty() && d_independent.empty()) {
            d_run.nodes.clear();
            d_run.crowd.clear();
        }
        if (part.emulator && part.radios.empty()) {
            d_run.level = "loopback";
        }
        merge_into(d_run, part);
    }
    d_changes.erase(d_changes.begin(), later);
    // Nodes that could never meet are refused now, though the line may have to wait.
    if (!d_run.radios.empty()) {
        [[maybe_unused]] const segment checked(to_text(d_run));
        known_settings known = known_of(d_run);
        known.in_flowgraph = true;
        check_combinations(known);
    }
    d_begun = d_unwritten = true;
}

} // namespace gr::rendezvous
