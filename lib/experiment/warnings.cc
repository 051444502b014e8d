// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/warnings.h"

#include "experiment/never_meet.h"
#include "hopping/plugin_probes.h"
#include "hopping/protocol.h"
#include "model/model_data.h"
#include "network/topology.h"

#include <gnuradio/logger.h>
#include <set>

namespace gr::rendezvous {
namespace {

std::string of_mixed_clocks(const policy& first, const policy& second)
{
    if (!second.is_blind() && first.shared_clock() && !second.shared_clock()) {
        return first.name() + " has a shared clock, so " + second.name() +
               " also begins each trial at slot 0; if you intend this, set "
               "`shared_clock`";
    }
    if (!first.is_blind() && !first.shared_clock() && second.shared_clock()) {
        return second.name() + " assumes a shared clock, and " + first.name() +
               " has none; set `shared_clock` to give both nodes a shared clock";
    }
    if (first.is_protocol() && first.random_start() && !second.is_blind() &&
        !second.random_start()) {
        return second.name() + " begins each trial at its slot 0, so the times may be "
                               "far too short; set `random_start` for it too";
    }
    return "";
}

std::string of_period(const policy& ahead)
{
    if (ahead.random_start() && lacks_period(ahead)) {
        return ahead.name() + " sets no period, so it cannot start at a random slot, and "
                              "begins each trial at slot 0. The times may be far too "
                              "short; set self.period in start()";
    }
    if (lacks_period(ahead)) {
        return ahead.name() +
               " sets no period, so both nodes begin each trial at slot 0, as if they "
               "shared a clock. Set self.period in start(); or, if you intend a shared "
               "clock, set shared_clock = True on the class or give `shared_clock`";
    }
    if (has_wrong_period(ahead)) {
        return ahead.name() + "'s hops do not repeat with the period that it sets. "
                              "Offsets are drawn only "
                              "within that period, so the times may be far too short";
    }
    if (observes_earlier_slots(ahead)) {
        return ahead.name() +
               " begins a trial part of the way through its period, and observe() is "
               "told that every channel was free in the slots before that. If it learns "
               "from those slots, its times are wrong; to start every trial at slot 0, "
               "set self.period = 1 and no lead_in";
    }
    return "";
}

std::string of_channels(const run_description& run)
{
    const std::vector<std::int64_t> own = run.nodes.front().hopping.available();
    const std::vector<std::int64_t> other = run.nodes.back().hopping.available();
    const emulator_settings network = emulator_settings_of(run);
    if (std::find_first_of(own.begin(), own.end(), other.begin(), other.end()) !=
            own.end() ||
        (network.until != trial_end::pair && !topology(network).link_between(0, 1))) {
        return "";
    }
    return network.nodes == 2
               ? "no channel is used by both nodes, so they never meet"
               : "node 2 uses none of node 1's channels, so those two never meet";
}

// No proof says that a plug-in never listens, and no sample sees so rare a state.
std::string of_one_listener(const run_description& run)
{
    if (!run.emulator || run.nodes.size() != 2 ||
        data_of(run.emulator->model).nodes.empty()) {
        return "";
    }
    const channel_model& model = run.emulator->model;
    for (const int role : { 0, 1 }) {
        const int port = is_reversed(run) ? role : 1 - role;
        const bool is_deaf =
            is_seen_only_to(slot_mode::send, run.nodes[role].hopping, role);
        const int cause = is_deaf ? role : 1 - role;
        const policy& hopping = run.nodes[cause].hopping;
        if ((is_deaf || is_seen_only_to(slot_mode::listen, hopping, cause)) &&
            least_never_meet(run, model) == 0.0 &&
            least_never_meet(run, data_of(model).nodes.at(port)) > 0.0) {
            return hopping.name() + " seems never to " + (is_deaf ? "listen" : "send") +
                   " as the " + (cause == 0 ? "first" : "second") +
                   " node. If so the ETTR is infinite, whatever the estimate says, "
                   "because every channel may be dead for the one node that can hear";
        }
    }
    return "";
}

std::vector<std::string> of_unused(const emulator_settings& network)
{
    std::vector<std::string> found;
    if (network.nodes == 2 && !network.capture.empty()) {
        found.emplace_back(
            "two nodes alone have no collisions, so `capture` has no effect");
    }
    if (network.jam_slots != 1 && network.jammer == jammer::informed) {
        found.emplace_back(
            "the informed jammer does not move, so `jam_slots` has no effect");
    }
    return found;
}

std::vector<std::string> of_protocols(const run_description& run)
{
    std::vector<std::string> found;
    for (const node_description& node : run.nodes) {
        if (node.hopping.is_protocol()) {
            algorithm_host host(node.hopping, node.settings, 0);
            host.start(first_extra_trial);
            const std::vector<std::string>& own = host.protocol()->roundings();
            found.insert(found.end(), own.begin(), own.end());
        }
    }
    const node_description& first = run.nodes.front();
    if (!roles_allow_end(run)) {
        found.emplace_back(
            "no trial can end, as in this protocol only node 1 listens and only the "
            "others send; set `until` to pair, any or heard");
    }
    if (first.hopping.is_protocol() && mode_at(first.hopping, 0) == slot_mode::both &&
        first.settings.duplex == duplex::half) {
        found.emplace_back("in half duplex two nodes that are awake may miss each other; "
                           "for the protocol's published times, set `duplex` to full");
    }
    if (mode_at(first.hopping, 0) != slot_mode::both && first.settings.mini_slots > 1 &&
        emulator_settings_of(run).nodes > 2) {
        found.push_back(
            "packets in one slot collide only if they draw the same one of the slot's " +
            std::to_string(first.settings.mini_slots) +
            " mini-slots, whereas real packets would always collide; to model that, set "
            "`mini_slots` to 1 and `duplex` to full");
    }
    return found;
}

} // namespace

std::vector<std::string> warnings_for(const run_description& run)
{
    const policy& first = run.nodes.front().hopping;
    const policy& second = run.nodes.back().hopping;
    std::vector<std::string> found;
    const auto add = [&](const std::string& text) {
        if (!text.empty() && std::count(found.begin(), found.end(), text) == 0) {
            found.push_back(text);
        }
    };
    if (runs_trials(run.nodes.front().settings)) {
        add(of_mixed_clocks(first, second));
        add(of_period(first));
        add(second.random_start() ? of_period(second) : "");
        add(of_one_listener(run));
        std::set<std::string> seen;
        for (const node_description& node : run.crowd) {
            add(seen.insert(node.hopping.to_json()).second ? of_period(node.hopping)
                                                           : "");
        }
    }
    if (any_policy(run, [](const policy& own) { return own.private_labels(); }) &&
        any_policy(run, shares_draws)) {
        add("shared random numbers need common labels for the channels; with private "
            "labels the nodes may never meet");
    }
    add(caveat_of(first, second));
    add(caveat_of(run.nodes.back().hopping, run.nodes.front().hopping));
    add(of_channels(run));
    for (const auto& texts :
         { of_unused(emulator_settings_of(run)), of_protocols(run) }) {
        std::for_each(texts.begin(), texts.end(), add);
    }
    return found;
}

void log_warnings(const std::string& source, const run_description& run)
{
    for (const std::string& text : warnings_for(run)) {
        gr::logger(source).warn("{:s}", text);
    }
}

} // namespace gr::rendezvous
