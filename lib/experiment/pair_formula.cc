// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/pair_formula.h"

#include "analysis/crowding.h"
#include "simulation/slot_simulator.h"

#include <numeric>

namespace gr::rendezvous {
namespace {

// The sample has a seed of its own, so that a run's seed does not change the jammer.
std::vector<std::int64_t> most_visited(const run_description& run, std::size_t count)
{
    const std::size_t channels = run.nodes.front().hopping.channels();
    const std::uint64_t slots = std::min<std::uint64_t>(64 * channels, 4096);
    std::vector<std::uint64_t> visits(channels, 0);
    for (std::uint32_t place = 0; place < run.nodes.size(); place++) {
        node_settings settings = run.nodes[place].settings;
        settings.seed = 0;
        settings.max_slots = INT64_MAX;
        hopper node = hopper::at_place(run.nodes[place].hopping, settings, place);
        for (std::uint64_t k = 0; k < 64 * slots; k++) {
            if (const std::uint32_t channel =
                    node.channel(first_extra_trial + k / slots, k % slots);
                channel < channels) {
                visits[channel]++;
            }
        }
    }
    std::vector<std::int64_t> order(channels);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) {
        return visits[a] > visits[b];
    });
    order.resize(count);
    std::sort(order.begin(), order.end());
    return order;
}

} // namespace

bool is_aligned(const run_description& run)
{
    return !run.emulator ||
           slots_aligned(run.nodes.front().settings, run.emulator->settings);
}

bool has_formula(const run_description& run)
{
    const emulator_settings network = surroundings(run);
    return is_blind(run) && is_aligned(run) && network.until == trial_end::pair &&
           !has_moving_jammer(network);
}

channel_weights weights_of(const run_description& run)
{
    const emulator_settings network = surroundings(run);
    std::vector<std::vector<double>> p;
    for (const node_description& node : all_nodes(run)) {
        p.push_back(node.hopping.p());
    }
    return without(pair_weights(topology(network), p, run.nodes.front().settings),
                   network.jammed_channels);
}

informed_jam choose_jam(const run_description& run)
{
    const auto& [model, network] = run.emulator.value();
    if (!must_choose_channels(network)) {
        return { network.jammed_channels };
    }
    return is_blind(run) ? worst_jam(model, weights_of(run), network.jammed)
                         : informed_jam{ most_visited(run, network.jammed) };
}

run_description with_jam_chosen(run_description run)
{
    run.emulator.value().settings.jammed_channels = choose_jam(run).channels;
    return run;
}

} // namespace gr::rendezvous
