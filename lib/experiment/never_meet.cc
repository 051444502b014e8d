// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/never_meet.h"

#include "analysis/make_distribution.h"
#include "analysis/worst_jam.h"
#include "experiment/pair_formula.h"
#include "hopping/algorithm_host.h"
#include "hopping/catalogue.h"
#include "network/jam_schedule.h"
#include "slots/link_tally.h"

#include <functional>
#include <numeric>
#include <set>

namespace gr::rendezvous {
namespace {

using channel_set = std::vector<std::int64_t>;
constexpr double tiny_chance = std::numeric_limits<double>::min();

//! That all of these channels are dead for the whole trial, or jammed.
double chance_all_dead(const channel_model& model,
                       const emulator_settings& network,
                       const channel_set& channels)
{
    channel_weights weights(model.channels(), 0.0);
    for (const std::int64_t channel : channels) {
        weights[channel] = 1.0 / static_cast<double>(channels.size());
    }
    weights = without(weights, network.jammed_channels);
    if (*std::max_element(weights.begin(), weights.end()) == 0.0) {
        return 1.0;
    }
    if (*std::min_element(model.r().begin(), model.r().end()) > 0.0) {
        return 0.0;
    }
    const distribution_ptr ttr = exact_distribution(model, weights);
    return ttr && std::isinf(ttr->raw_moments().first)
               ? std::max(ttr->never_meet(), tiny_chance)
               : 0.0;
}

//! Any channels may be the common ones, so it takes those that can each be dead.
double with_drawn_sets(const channel_model& model,
                       const emulator_settings& network,
                       std::size_t common)
{
    channel_set dead = network.jammed_channels;
    for (std::int64_t channel = 0;
         channel < static_cast<std::int64_t>(model.channels()) && dead.size() < common;
         channel++) {
        if (std::count(dead.begin(), dead.end(), channel) == 0 &&
            chance_all_dead(model, network, { channel }) > 0.0) {
            dead.push_back(channel);
        }
    }
    return dead.size() >= common && chance_all_dead(model, network, dead) > 0.0
               ? tiny_chance
               : 0.0;
}

//! The fewest channels whose loss can keep a trial from ending. In a network, some nodes
//! may draw one set and the others a set that shares little with it.
std::size_t fewest_needed(const random_sets& sets,
                          const emulator_settings& network,
                          std::int64_t channels)
{
    if (!sets.independent) {
        return sets.common;
    }
    const topology links(network);
    const auto splits = [&](auto side_of) {
        return !can_end(
            links, network, [&](auto a, auto b) { return side_of(a) == side_of(b); });
    };
    return splits([](auto node) { return node == 0; }) ||
                   splits([](auto node) { return node % 2; })
               ? std::max(sets.common, 2 * sets.sizes[0] - channels)
               : sets.sizes[0];
}

//! A link is dead if all its nodes' common channels are, and the trial may need that
//! link.
double with_fixed_sets(const run_description& run, const channel_model& model)
{
    const emulator_settings network = emulator_settings_of(run);
    std::map<channel_set, std::size_t> numbers;
    std::vector<std::size_t> kinds; // of each node
    for (const node_description& node : all_nodes(run)) {
        kinds.push_back(numbers.emplace(channels_used(node, kinds.size()), numbers.size())
                            .first->second);
    }
    std::vector<const channel_set*> sets(numbers.size());
    for (const auto& [own, kind] : numbers) {
        sets[kind] = &own;
    }
    const topology links(network);
    std::set<channel_set> candidates;
    std::vector<const channel_set*> common(sets.size() * sets.size(), nullptr);
    for (const auto& [a, b] : links.links()) {
        const channel_set*& known = common[kinds[a] * sets.size() + kinds[b]];
        if (known == nullptr) {
            const channel_set& own = *sets[kinds[a]];
            const channel_set& other = *sets[kinds[b]];
            channel_set both;
            std::set_intersection(own.begin(),
                                  own.end(),
                                  other.begin(),
                                  other.end(),
                                  std::back_inserter(both));
            known = &*candidates.insert(both).first;
            common[kinds[b] * sets.size() + kinds[a]] = known;
        }
    }
    // The smallest sets are the likeliest to be dead, and many nodes make many sets.
    constexpr std::size_t most_tried = 64;
    std::vector<channel_set> tried(candidates.begin(), candidates.end());
    std::stable_sort(tried.begin(), tried.end(), [](const auto& a, const auto& b) {
        return a.size() < b.size();
    });
    tried.resize(std::min(tried.size(), most_tried));
    // Some ends need only a few of the links.
    tried.push_back(*sets[kinds[0]]);
    tried.push_back(
        policy::uniform(static_cast<std::int64_t>(model.channels())).available());
    double most = 0.0;
    for (const channel_set& dead : tried) {
        const auto is_alive = [&](std::uint32_t listener, std::uint32_t sender) {
            const channel_set& own =
                *common[kinds[listener] * sets.size() + kinds[sender]];
            return !std::includes(dead.begin(), dead.end(), own.begin(), own.end());
        };
        if (const double chance = chance_all_dead(model, network, dead);
            chance > most && !can_end(links, network, is_alive)) {
            most = chance;
        }
    }
    return most;
}

//! If the nodes draw one set for all, it may be the one for which their policy has its p.
bool may_follow_p(const policy& hopping)
{
    const auto& sets = hopping.sets();
    return hopping.is_blind() &&
           (!sets || (sets->sizes[0] == sets->common && sets->sizes[1] == sets->common));
}

//! A follower that has room for every channel of a pair's blind policies wins, unless
//! they meet before it first acts.
double against_follower(const run_description& run, const channel_model& model)
{
    const emulator_settings network = emulator_settings_of(run);
    if (network.jammer != jammer::follower ||
        any_policy(run, std::not_fn(may_follow_p)) ||
        (network.until != trial_end::pair && network.nodes > 2)) {
        return 0.0;
    }
    std::set<std::int64_t> used;
    for (const node_description& node : all_nodes(run)) {
        const auto own = policy(node.hopping.p()).available();
        used.insert(own.begin(), own.end());
    }
    const distribution_ptr ttr = static_cast<std::int64_t>(used.size()) <= network.jammed
                                     ? exact_distribution(model, weights_of(run))
                                     : nullptr;
    // Where a slot is sure to bring a meeting, rounding may still leave a trace.
    double before = ttr ? 1.0 : 0.0;
    for (std::int64_t slot = 1;
         slot <= std::min<std::int64_t>(network.jam_slots, 4096) && before > 0.0;
         slot++) {
        const double left = ttr->survival(slot);
        before = left > 1e-13 * before ? left : 0.0;
    }
    return before > 0.0 && ttr->survival(network.jam_slots) > 0.0 ? tiny_chance : 0.0;
}

} // namespace

channel_set channels_used(const node_description& node, std::size_t place)
{
    channel_set own = node.hopping.available();
    if (node.hopping.is_protocol()) {
        algorithm_host host(node.hopping, node.settings, static_cast<int>(place));
        host.start(first_extra_trial);
        const auto is_unused = [&](auto channel) { return !host.may_visit(channel); };
        own.erase(std::remove_if(own.begin(), own.end(), is_unused), own.end());
    }
    return own;
}

bool roles_allow_end(const run_description& run)
{
    if (!has_protocol(run) || run.nodes.size() < 2) {
        return true;
    }
    std::vector<slot_mode> modes;
    for (const node_description& node : all_nodes(run)) {
        modes.push_back(mode_at(node.hopping, modes.size()));
    }
    if (is_reversed(run)) {
        std::swap(modes[0], modes[1]);
    }
    const emulator_settings network = emulator_settings_of(run);
    return can_end(topology(network), network, [&](auto listener, auto sender) {
        return modes[listener] != slot_mode::send && modes[sender] != slot_mode::listen;
    });
}

double least_never_meet(const run_description& run, const channel_model& model)
{
    if (!roles_allow_end(run)) {
        return 1.0;
    }
    const emulator_settings network = emulator_settings_of(run);
    const auto& sets = run.nodes.front().hopping.sets();
    const auto channels = static_cast<std::int64_t>(model.channels());
    std::vector<channel_model> deciding{ deciding_model(model, network) };
    if (const auto& own = data_of(model).nodes; !own.empty() && run.nodes.size() == 2) {
        // Where only one node can hear, only its states count.
        const bool first_hears = mode_at(run.nodes[0].hopping, 0) == slot_mode::listen ||
                                 mode_at(run.nodes[1].hopping, 1) == slot_mode::send;
        deciding.resize(first_hears ? 2 : 1, own.at(is_reversed(run) ? 1 : 0));
    }
    if (network.until == trial_end::mutual && !data_of(model).nodes.empty()) {
        deciding = data_of(model).nodes;
    }
    double most = 0.0;
    for (const channel_model& own : deciding) {
        most = std::max(
            { most,
              with_fixed_sets(run, own),
              sets
                  ? with_drawn_sets(own, network, fewest_needed(*sets, network, channels))
                  : 0.0,
              against_follower(run, own) });
    }
    return most;
}

} // namespace gr::rendezvous
