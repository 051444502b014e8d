// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/combinations.h"

#include "model/checks.h"
#include "model/model_data.h"

#include <algorithm>
#include <cmath>

namespace gr::rendezvous {
namespace {

struct feature {
    const char* setting; //!< null if no one setting stands for it
    const char* words;
    std::function<bool(const known_settings&)> is_in;
};

template <class Test>
feature of_node(const char* setting, const char* words, Test test)
{
    return { setting, words, [=](const auto& all) {
                return all.node && test(*all.node);
            } };
}

template <class Test>
feature of_emulator(const char* setting, const char* words, Test test)
{
    return { setting, words, [=](const auto& all) {
                return all.emulator && test(*all.emulator);
            } };
}

template <class Test>
feature of_policy(const char* setting, const char* words, Test test)
{
    return { setting, words, [=](const auto& all) {
                return std::any_of(all.policies.begin(),
                                   all.policies.end(),
                                   [=](auto* own) { return test(*own); });
            } };
}

bool is_in_flowgraph(const known_settings& all)
{
    return all.in_flowgraph || all.at == level::loopback || all.at == level::usrp;
}

struct row {
    feature refused;
    std::vector<feature> with;
    const char* advice = "";
};

// clang-format off
struct features {
    using emulator = const emulator_settings&;
    using node = const node_settings&;
    using hopping = const policy&;
    using all = const known_settings&;

    const feature offset = of_emulator("slot_offset", "a slot offset",
        [](emulator e) { return e.slot_offset != 0.0 || e.random_offsets; });
    const feature drift = of_emulator("clock_ppm", "a clock error",
        [](emulator e) { return e.clock_ppm != 0.0; });
    const feature crowd = of_emulator("nodes", "more than two nodes",
        [](emulator e) { return e.nodes > 2; });
    const feature large_crowd = of_emulator("nodes", "more than 64 nodes",
        [](emulator e) { return e.nodes > 64; });
    const feature other_end = of_emulator("until", "a trial's end other than 'pair'",
        [](emulator e) { return e.until != trial_end::pair; });
    const feature jam = of_emulator("jammed", "a jammer",
        [](emulator e) { return e.jammed > 0; });
    const feature follower = of_emulator("jammer", "the follower jammer",
        [](emulator e) { return e.jammed > 0 && e.jammer == jammer::follower; });
    const feature own_sets = of_emulator("sets", "a set of channels for each node",
        [](emulator e) { return !e.sets.empty(); });
    const feature capture = of_emulator("capture", "capture",
        [](emulator e) { return !e.capture.empty(); });
    const feature physical = of_emulator("states", "physical states",
        [](emulator e) { return !e.states.empty(); });

    const feature few_mini_slots = of_node("mini_slots", "fewer than 3 mini-slots",
        [](node n) { return n.mini_slots < 3; });
    const feature half = of_node("duplex", "half duplex",
        [](node n) { return n.duplex == duplex::half; });
    const feature full = of_node("duplex", "full duplex",
        [](node n) { return n.duplex == duplex::full; });
    const feature any_link = of_node(nullptr, "a handshake or a held link",
        [](node n) { return n.goal == goal::link || n.goal == goal::hold; });
    const feature other_goal = of_node("goal", "a goal other than 'meet'",
        [](node n) { return n.goal != goal::meet; });
    const feature no_trials = of_node("goal", "a held link or discovery",
        [](node n) { return n.goal == goal::hold || n.goal == goal::discover; });
    const feature not_held = of_node("goal", "a goal other than 'hold'",
        [](node n) { return n.goal != goal::hold; });
    const feature one_peer = of_node("peer_id", "a chosen peer",
        [](node n) { return n.peer_id != 0; });
    const feature by_air = of_node("sync", "the trial timing 'air'",
        [](node n) { return n.sync == trial_sync::air; });

    const feature radios = of_policy("radios", "several radios",
        [](hopping p) { return p.radios() > 1; });
    const feature sets = of_policy("set_sizes", "random sets of channels",
        [](hopping p) { return p.sets().has_value(); });
    const feature pairs_sets = of_policy("set_sizes", "random sets that are drawn for exactly two nodes",
        [](hopping p) { return p.sets() && !p.sets()->independent; });
    const feature labels = of_policy("private_labels", "private labels",
        [](hopping p) { return p.private_labels(); });
    const feature sequence = of_policy("sequence", "your own sequence",
        [](hopping p) { return p.kind() == policy_kind::sequence; });
    const feature protocol = of_policy("policy", "a protocol",
        [](hopping p) { return p.is_protocol(); });
    const feature random_start = of_policy("random_start", "a random start",
        [](hopping p) { return p.random_start(); });
    const feature slot_length = of_policy("slot_seconds", "a slot length in seconds",
        [](hopping p) { return p.slot_seconds() > 0.0; });
    const feature observer = of_policy(nullptr, "an algorithm that observes its slots",
        [](hopping p) { return p.info() != nullptr && p.info()->observes; });
    const feature learner = of_policy("policy", "an algorithm that learns",
        [](hopping p) { return p.info() != nullptr && p.info()->learns; });
    const feature needs_labels = of_policy(nullptr,
        "a sequence that leaves out a channel, or a blind policy that is not uniform",
        [](hopping p) { return p.private_labels() && !works_without_labels(p); });
    const feature observers_radios{ radios.setting, radios.words, of_policy(nullptr, "",
        [](hopping p) { return p.radios() > 1 && p.info() != nullptr && p.info()->observes; }).is_in };

    const feature two_models{ nullptr, "a channel model for each node",
        [](all a) { return a.model != nullptr && !data_of(*a.model).nodes.empty(); } };
    const feature deadline{ "deadline", "a deadline", [](all a) { return a.has_deadline; } };
    const feature timed_link{ "link", "timing the handshake",
        [](all a) { return a.node != nullptr && a.node->goal == goal::link && is_in_flowgraph(a); } };
    const feature lively_crowd{ "nodes", "more than two nodes with an algorithm that senses or learns", [](all a) {
        const algorithm_info* info = a.policies.empty() ? nullptr : a.policies[0]->info();
        return a.emulator != nullptr && a.emulator->nodes > 2 && info != nullptr &&
               (info->observes || info->learns); } };

    const feature crowds_sets{ "set_sizes", "random sets in a network of more than two nodes",
        [sets = sets, crowd = crowd](all a) { return sets.is_in(a) && crowd.is_in(a); } };

    const feature slots{ nullptr, "ettr or simulate",
        [](all a) { return a.at == level::exact || a.at == level::simulate; } };
    const feature simulate{ nullptr, "simulate", [](all a) { return a.at == level::simulate; } };
    const feature loopback{ nullptr, "loopback", [](all a) { return a.at == level::loopback; } };
    const feature usrp{ nullptr, "usrp", [](all a) { return a.at == level::usrp; } };
    const feature flowgraph{ nullptr, "loopback or usrp", is_in_flowgraph };
    const feature campaign{ nullptr, "a sweep on radios", [](all a) { return a.in_campaign; } };

    std::vector<row> rows() const;
};

std::vector<row> features::rows() const
{
    return {
        { protocol, { usrp, by_air, other_goal },
          "only a protocol's timing is modelled, and only for trials in ettr, "
          "simulate and loopback" },
        { protocol, { offset, drift },
          "a protocol's nodes already start at random slots; for finer timing, shorten the slots with `slot_seconds`" },
        { protocol, { sets, labels, radios } },
        { random_start, { no_trials } },
        { slot_length, { usrp, by_air, no_trials },
          "in these cases a slot's length is set by its number of samples and the sample rate" },
        { offset, { usrp } },
        { drift, { usrp } },
        // With two, most offsets leave both nodes deaf, and an answer may find no room.
        { few_mini_slots, { half, offset, drift, any_link, by_air } },
        { radios, { crowd, other_end, jam, offset, drift, flowgraph } },
        { observers_radios, { observer } },
        { sets, { sequence, own_sets } },
        { pairs_sets, { crowd }, "this arises only with the library's with_random_sets(); pass it independent=True, so that each node draws its own set" },
        { labels, { needs_labels }, "use the uniform policy, or an algorithm" },
        { crowd, { two_models } },
        { physical, { two_models }, "use gate emulation, which needs no physical states" },
        { physical, { slots }, "measure r with the command calibrate, and give that r in place of the states" },
        { deadline, { jam }, "with a jammer, only the mean TTR can be optimised" },
        { timed_link, { crowd, other_end } },
        { by_air, { no_trials },
          "these goals run no trials, so leave `sync` at wire ('Wired, or none' in "
          "Companion) and do not connect the sync ports" },
        { one_peer, { not_held }, "to make your two nodes ignore all others, give them a network id that no other node uses" },
        { other_goal, { simulate } },
        { large_crowd, { loopback }, "simulate takes up to 1,024" },
        { other_end, { usrp } },
        { follower, { usrp }, "to imitate this jammer, a radio would have to know its peer's hops" },
        { lively_crowd, { usrp } },
        { crowds_sets, { usrp } },
        { own_sets, { usrp }, "give each radio its channels with `available`" },
        { capture, { usrp }, "a radio cannot choose which beacon survives a collision" },
        { learner, { campaign }, "the algorithm would start afresh in each round, so run the command usrp once for each point" },
        { full, { usrp }, "a radio cannot hear while it sends" },
    };
}
// clang-format on

const std::vector<row>& table_of_combinations()
{
    static const std::vector<row> table = features().rows();
    return table;
}

std::string named(const feature& each)
{
    return each.words +
           (each.setting != nullptr ? " (`" + std::string(each.setting) + "`)" : "");
}

} // namespace

void check_combinations(const known_settings& known)
{
    for (const auto& [refused, with, advice] : table_of_combinations()) {
        for (const feature& other : with) {
            if (refused.is_in(known) && other.is_in(known)) {
                reject(refused.setting,
                       refused.words + (" cannot be used with " + named(other)) +
                           (*advice != '\0' ? "; " : "") + advice);
            }
        }
    }
}

// Uniform selection on a node's own channels is the only blind policy that does.
bool works_without_labels(const policy& hopping)
{
    const std::vector<double>& p = hopping.p();
    const auto visited =
        std::count_if(p.begin(), p.end(), [](double share) { return share > 0.0; });
    const bool visits_all = static_cast<std::size_t>(visited) == p.size();
    if (!hopping.is_blind()) {
        return hopping.kind() != policy_kind::sequence || visits_all;
    }
    return (visits_all || hopping.name() == "uniform") &&
           *std::max_element(p.begin(), p.end()) * static_cast<double>(visited) <
               1.0 + 1e-9;
}

std::vector<std::array<std::string, 3>> refused_combinations()
{
    std::vector<std::array<std::string, 3>> rows;
    for (const auto& [refused, with, advice] : table_of_combinations()) {
        std::string others;
        for (const feature& other : with) {
            others += (others.empty() ? "" : "; ") + named(other);
        }
        rows.push_back({ named(refused), others, advice });
    }
    return rows;
}

} // namespace gr::rendezvous
