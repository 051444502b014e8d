// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/never_meet.h"

#include "analysis/make_distribution.h"
#include "analysis/worst_jam.h"
#include "experiment/pair_formula.h"
#include "network/jam_schedule.h"
#include "slots/link_tally.h"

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

//! A link is dead if all its nodes' common channels are, and the trial may need that
//! link.
double with_fixed_sets(const run_description& run, const channel_model& model)
{
    const emulator_settings network = emulator_settings_of(run);
    std::map<channel_set, std::size_t> numbers;
    std::vector<std::size_t> kinds; // of each node
    for (const node_description& node : all_nodes(run)) {
        kinds.push_back(
            numbers.emplace(node.hopping.available(), numbers.size()).first->second);
    }
    std::vector<std::vector<channel_set>> common(
        numbers.size(), std::vector<channel_set>(numbers.size()));
    std::set<channel_set> candidates;
    for (const auto& [own, a] : numbers) {
        for (const auto& [other, b] : numbers) {
            std::set_intersection(own.begin(),
                                  own.end(),
                                  other.begin(),
                                  other.end(),
                                  std::back_inserter(common[a][b]));
            candidates.insert(common[a][b]);
        }
    }
    const topology links(network);
    double most = 0.0;
    for (const channel_set& dead : candidates) {
        const auto is_alive = [&](std::uint32_t listener, std::uint32_t sender) {
            const channel_set& own = common[kinds[listener]][kinds[sender]];
            return !std::includes(dead.begin(), dead.end(), own.begin(), own.end());
        };
        if (const double chance = chance_all_dead(model, network, dead);
            chance > most && !can_end(links, network.until, is_alive)) {
            most = chance;
        }
    }
    return most;
}

//! A follower that has room for every channel of a pair's blind policies wins, unless
//! they meet before it first acts.
double against_follower(const run_description& run, const channel_model& model)
{
    const emulator_settings network = emulator_settings_of(run);
    if (network.jammer != jammer::follower || !is_blind(run) ||
        (network.until != trial_end::pair && network.nodes > 2)) {
        return 0.0;
    }
    std::set<std::int64_t> used;
    for (const node_description& node : all_nodes(run)) {
        const auto own = node.hopping.available();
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

double least_never_meet(const run_description& run, const channel_model& model)
{
    const emulator_settings network = emulator_settings_of(run);
    const channel_model deciding = deciding_model(model, network);
    const auto& sets = run.nodes.front().hopping.sets();
    return std::max({ with_fixed_sets(run, deciding),
                      sets ? with_drawn_sets(deciding, network, sets->common) : 0.0,
                      against_follower(run, deciding) });
}

} // namespace gr::rendezvous
