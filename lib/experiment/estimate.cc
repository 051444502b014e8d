// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/estimate.h"

#include "experiment/jam_choice.h"
#include "experiment/never_meet.h"
#include "experiment/warnings.h"
#include "model/checks.h"
#include "network/own_sets.h"
#include "simulation/hop_walker.h"
#include "simulation/network_walker.h"

#include <gnuradio/rendezvous/simulation.h>

namespace gr::rendezvous {
namespace {

//! A custom algorithm may be written in Python, whose hops take ten times as long.
void ease_for_custom(sampling_plan& plan)
{
    plan.relative_error = 0.01;
    plan.least_trials = 2048;
    plan.wanted_trials = 32768;
    plan.most_work = 1e7;
    plan.most_trial_work = 5e4;
    plan.in_threads = false;
}

//! A network's trials take far more work than a pair's, so a few are run to see how much.
walker_factory walkers_for(const run_description& run, sampling_plan& plan)
{
    const emulator_description& emulator = run.emulator.value();
    const emulator_settings& network = emulator.settings;
    if (network.nodes == 2 && !has_moving_jammer(network) &&
        network.until != trial_end::mutual) {
        return [&] {
            return std::make_unique<hop_walker>(
                run.nodes.at(0), run.nodes.at(1), emulator);
        };
    }
    std::vector<node_description> nodes = all_nodes(run);
    for (node_description& node : nodes) {
        node.settings.max_slots = INT64_MAX;
    }
    // Its steps are small. Even a plug-in's estimate must be able to follow whole trials.
    plan.most_work *= plan.in_threads
                          ? 4.0
                          : std::clamp(static_cast<double>(network.nodes) / 5, 1.0, 10.0);
    network_walker pilot(nodes, emulator);
    const std::vector<std::uint64_t> ends = bin_ends(0);
    weighted_trials unused(ends);
    std::array<double, 5> work{};
    for (std::size_t k = 0; k < work.size(); k++) {
        pilot.begin(plan.first_trial + (1U << 29U) + k * importance_sampler::cycle);
        unused.begin();
        for (std::uint64_t end = 1;
             unused.unmet() > 0.0 &&
             static_cast<double>(pilot.work()) < plan.most_work / 100;
             end++) {
            check_stop();
            end = std::max(end, pilot.quiet_until() + 1);
            pilot.walk(end, unused);
        }
        work.at(k) = unused.unmet() > 0.0 ? 0.0 : static_cast<double>(pilot.work());
    }
    const double typical = *std::max_element(work.begin(), work.end());
    plan.usual_work = std::max(plan.usual_work, std::min(typical, plan.most_work / 500));
    plan.most_trial_work = std::max(plan.most_trial_work,
                                    std::min(200 * plan.usual_work, plan.most_work / 10));
    return
        [nodes, &emulator] { return std::make_unique<network_walker>(nodes, emulator); };
}

ttr_estimate
estimate_with(sampling_plan plan, const run_description& run, const channel_model& model)
{
    const run_description other = with_other_draws(run, model);
    plan.seed = other.emulator->settings.seed;
    plan.first_trial = first_extra_trial;
    plan.cut_off = run.nodes[0].settings.max_slots;
    plan.least_r = least_positive(model.r());
    for (const channel_model& own : data_of(model).nodes) {
        plan.least_r = std::min(plan.least_r, least_positive(own.r()));
    }
    plan.usual_work = 64.0 + 16.0 * static_cast<double>(model.channels());
    plan.usual_work += has_protocol(run) ? 1024.0 : 0.0;
    ttr_estimate found = sample_ttr(walkers_for(other, plan), plan);
    const double never = least_never_meet(run, model);
    for (ttr_estimate::bin& each : found.bins) {
        each.survival = std::max(each.survival, never);
    }
    found.mean_error = never > 0.0 ? 0.0 : found.mean_error;
    if (const double mean = found.raw_moments().first;
        found.mean_error > 0.0 && std::isfinite(mean)) {
        found.mean_error = std::max(found.mean_error, 1e-8 * mean); // its sums' rounding
    }
    found.is_infinite = never > 0.0;
    return found;
}

} // namespace

run_description checked_run(const channel_model& model,
                            const policy& hopping,
                            const node_settings& settings,
                            const emulator_settings& emulator,
                            const std::optional<policy>& peer_policy,
                            level at)
{
    settings.validate();
    run_description run{ "simulate",
                         { { settings, hopping },
                           { settings, peer_policy.value_or(hopping) } },
                         emulator_description{ model, emulator },
                         {} };
    for (const int node : { 0, 1 }) {
        check_channels(node == 0 ? "p" : "peer_p",
                       run.nodes[node].hopping.channels(),
                       model.channels());
        run.nodes[node].settings.node_id = node + 1;
    }
    if (!emulator.sets.empty()) {
        check_emulator_settings(model, emulator);
        run.crowd.assign(emulator.nodes - 2, run.nodes[0]);
        for (std::size_t node = 0; node < emulator.sets.size(); node++) {
            node_description& own = node < 2 ? run.nodes[node] : run.crowd[node - 2];
            own.settings.node_id = static_cast<std::int64_t>(node) + 1;
            own.hopping = on_own_set(own.hopping, emulator, node);
        }
    }
    check_nodes(run);
    known_settings known = known_of(run);
    known.at = at;
    check_combinations(known);
    return run;
}

run_description with_other_draws(run_description run, const channel_model& model)
{
    constexpr std::uint64_t other_seed = 0x70726564'69637473;
    emulator_settings path = with_links(emulator_settings_of(run));
    path.seed ^= other_seed;
    if (is_reversed(run)) {
        std::swap(run.nodes[0], run.nodes[1]);
    }
    run.emulator = emulator_description{ model, path };
    for (auto* nodes : { &run.nodes, &run.crowd }) {
        for (node_description& node : *nodes) {
            node.settings.seed ^= other_seed;
        }
    }
    return run;
}

ttr_estimate estimate_run(const run_description& run, const channel_model& model)
{
    sampling_plan plan;
    if (is_custom(run)) {
        ease_for_custom(plan);
    }
    plan.apply_effort(run.nodes.front().settings.effort);
    return estimate_with(plan, run, model);
}

ttr_estimate estimate_roughly(const run_description& run)
{
    sampling_plan plan;
    plan.relative_error = 0.01;
    plan.least_trials = plan.wanted_trials = 4096;
    plan.most_work = 1e7;
    return estimate_with(plan, run, run.emulator.value().model);
}

ttr_distribution prediction_for(const run_description& run,
                                const distribution_ptr& formula)
{
    if (learns(run)) {
        reject("policy",
               "it learns, so the distribution of its TTR changes from trial to trial; "
               "simulate it instead");
    }
    if (!formula && run.nodes.front().settings.effort == 0.0) {
        reject("effort", "must be above 0 for an ETTR that has no formula");
    }
    return formula
               ? distribution_base::publish(formula)
               : ttr_estimate::published(estimate_run(run, run.emulator.value().model));
}

ttr_distribution estimate_ttr(const channel_model& model,
                              const policy& hopping,
                              const node_settings& settings,
                              const emulator_settings& emulator,
                              const std::optional<policy>& peer_policy)
{
    const run_description run = with_jam_chosen(
        checked_run(model, hopping, settings, emulator, peer_policy, level::exact));
    log_warnings("estimate_ttr", run);
    return prediction_for(run, formula_for(run, model));
}

} // namespace gr::rendezvous
