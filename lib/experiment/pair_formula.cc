// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/pair_formula.h"

#include "analysis/crowding.h"
#include "analysis/make_distribution.h"
#include "analysis/worst_jam.h"
#include "simulation/slot_simulator.h"

namespace gr::rendezvous {
namespace {

//! Whether so few trials last so long that what happens to them does not show.
bool is_over_by(const distribution_base& ttr, std::uint64_t slots)
{
    const double later = std::max(ttr.survival(slots) - ttr.never_meet(), 0.0);
    const auto [mean, square] = ttr.raw_moments();
    // By the Cauchy-Schwarz inequality, that root bounds their part of the mean.
    return later < 1e-9 && (std::isinf(mean) || std::sqrt(later * square) < 1e-5 * mean);
}

} // namespace

bool is_aligned(const run_description& run)
{
    const node_settings& node = run.nodes.front().settings;
    return aligned_slots(node, emulator_settings_of(run)) >= node.max_slots;
}

channel_weights weights_of(const run_description& run)
{
    const emulator_settings network = emulator_settings_of(run);
    std::vector<std::vector<double>> p;
    for (const node_description& node : all_nodes(run)) {
        p.push_back(node.hopping.p());
    }
    channel_weights weights =
        pair_weights(topology(network), p, run.nodes.front().settings, network.capture);
    if (has_memoryless_jammer(network)) {
        for (double& weight : weights) {
            weight *= 1.0 - static_cast<double>(network.jammed) /
                                static_cast<double>(weights.size());
        }
    }
    return without(weights, network.jammed_channels);
}

channel_model deciding_model(const channel_model& model, const emulator_settings& network)
{
    const std::vector<channel_model>& nodes = data_of(model).nodes;
    return has_one_listener(network.until) && !nodes.empty() ? nodes[0] : model;
}

// Of two blind nodes alone, each hears the other in the same slots if its r allows that.
distribution_ptr formula_for(const run_description& run, const channel_model& model)
{
    const emulator_settings network = emulator_settings_of(run);
    const node_settings& node = run.nodes.front().settings;
    const std::int64_t aligned = aligned_slots(node, network);
    if (!is_blind(run) || aligned == 0 ||
        (has_moving_jammer(network) && !has_memoryless_jammer(network)) ||
        (network.nodes > 2 && network.until != trial_end::pair) ||
        (network.until == trial_end::mutual && !data_of(model).nodes.empty())) {
        return nullptr;
    }
    const distribution_ptr ttr =
        make_distribution(deciding_model(model, network), weights_of(run), node.effort);
    return aligned == INT64_MAX || is_over_by(*ttr, aligned) ? ttr : nullptr;
}

} // namespace gr::rendezvous
