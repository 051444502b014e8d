// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/estimate.h"

#include "analysis/make_law.h"
#include "model/checks.h"
#include "simulation/hop_walker.h"
#include "simulation/network_walker.h"

#include <gnuradio/rendezvous/simulation.h>
#include <chrono>
#include <ctime>
#include <set>

namespace gr::rendezvous {
namespace {

double thread_cpu_seconds()
{
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

//! A custom algorithm may be written in Python, and may take any time over a hop.
void ease_for_custom(sampling_plan& plan,
                     double seconds,
                     const std::function<bool()>& should_stop)
{
    plan.relative_error = 0.01;
    plan.least_trials = 2048;
    plan.wanted_trials = 32768;
    plan.most_work = 1e7;
    plan.most_trial_work = 5e4;
    plan.in_threads = false;
    plan.is_out_of_time = [=,
                           began = std::chrono::steady_clock::now(),
                           cpu_before = thread_cpu_seconds(),
                           taken = 0.0,
                           next_look = 0.0]() mutable {
        if (should_stop && should_stop()) {
            throw std::runtime_error("the run was stopped first");
        }
        // The processor's time does not depend on the host's load, but is slow to read.
        // The wall clock counts a little too, for an algorithm that sleeps.
        const std::chrono::duration<double> wall =
            std::chrono::steady_clock::now() - began;
        if (wall.count() > next_look) {
            next_look = wall.count() + 0.01;
            taken = std::max(thread_cpu_seconds() - cpu_before, wall.count() / 20);
        }
        if (taken > 1.5 * seconds) {
            throw std::runtime_error("the algorithm is too slow to sample in " +
                                     show(seconds) + " s; a higher effort allows longer");
        }
        return taken > seconds;
    };
}

void apply_effort(sampling_plan& plan, double effort)
{
    plan.relative_error /= std::sqrt(effort);
    plan.least_trials = std::llround(effort * static_cast<double>(plan.least_trials));
    plan.wanted_trials = std::llround(effort * static_cast<double>(plan.wanted_trials));
    plan.most_work *= effort;
    plan.most_trial_work *= std::max(effort, 1.0);
}

//! The chance that all the channels that the nodes may have in common are dead. It may be
//! far too small for any sample to show, and still makes the mean infinite.
double least_never_meet(const run_description& run, const channel_model& model)
{
    const auto over = [](const policy& hopping) {
        return policy::uniform(static_cast<std::int64_t>(hopping.channels()))
            .restricted_to(hopping.available());
    };
    // Two nodes with no channel in common may still be joined through others.
    if (*std::min_element(model.r().begin(), model.r().end()) > 0.0 ||
        (surroundings(run).until == trial_end::connected &&
         run.nodes[0].hopping.available() != run.nodes[1].hopping.available())) {
        return 0.0;
    }
    const channel_weights weights =
        without(meeting_weights(
                    model, over(run.nodes[0].hopping), 1.0, over(run.nodes[1].hopping)),
                surroundings(run).jammed_channels);
    const law_ptr law = exact_law(model, weights);
    return law && std::isinf(law->raw_moments().first)
               ? std::max(law->never_meet(), std::numeric_limits<double>::min())
               : 0.0;
}

//! The same, for a follower that has room for every channel of a pair's blind policies.
//! It wins unless they meet before it first acts.
double least_followed(const run_description& run, const channel_model& model)
{
    const emulator_settings network = surroundings(run);
    if (network.jammer != jammer::follower || !is_blind(run) ||
        network.until != trial_end::pair) {
        return 0.0;
    }
    std::set<std::int64_t> used;
    for (const node_description& node : all_nodes(run)) {
        const auto own = node.hopping.available();
        used.insert(own.begin(), own.end());
    }
    const law_ptr law = static_cast<std::int64_t>(used.size()) <= network.jammed
                            ? exact_law(model, weights_of(run))
                            : nullptr;
    return law && law->survival(network.jam_slots) > 0.0
               ? std::numeric_limits<double>::min()
               : 0.0;
}

//! A network's trials take far more work than a pair's, so a few are run to see how much.
walker_factory walkers_for(const run_description& run, sampling_plan& plan)
{
    const emulator_description& emulator = run.emulator.value();
    const emulator_settings& network = emulator.settings;
    if (network.nodes == 2 && network.until == trial_end::pair &&
        !has_moving_jammer(network)) {
        return [&] {
            return std::make_unique<hop_walker>(
                run.nodes.at(0), run.nodes.at(1), emulator);
        };
    }
    std::vector<node_description> nodes = all_nodes(run);
    for (node_description& node : nodes) {
        node.settings.max_slots = INT64_MAX;
    }
    plan.most_work *= plan.in_threads ? 4 : 1; // its steps are small
    network_walker pilot(nodes, emulator);
    const std::vector<std::uint64_t> ends = bin_ends(0);
    weighted_trials unused(ends);
    std::array<double, 5> work{};
    for (std::size_t k = 0; k < work.size(); k++) {
        pilot.begin(plan.first_trial + (1U << 29U) + k * state_tilt::cycle);
        unused.begin();
        for (std::uint64_t end = 1;
             unused.unmet() > 0.0 &&
             static_cast<double>(pilot.work()) < plan.most_work / 100;
             end++) {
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
    plan.usual_work = 64.0 + 16.0 * static_cast<double>(model.channels());
    ttr_estimate found = sample_ttr(walkers_for(other, plan), plan);
    const double never =
        std::max(least_never_meet(run, model), least_followed(run, model));
    for (ttr_estimate::bin& each : found.bins) {
        each.survival = std::max(each.survival, never);
    }
    found.mean_error = never > 0.0 ? 0.0 : found.mean_error;
    return found;
}

} // namespace

run_description simulated_run(const channel_model& model,
                              const policy& hopping,
                              const node_settings& settings,
                              const emulator_settings& emulator,
                              const std::optional<policy>& peer_policy)
{
    settings.validate();
    if (!emulator.states.empty()) {
        reject("states",
               "the slot simulator takes r as given; calibrate the states for it");
    }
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
    check_nodes(run);
    return run;
}

run_description with_other_draws(run_description run, const channel_model& model)
{
    constexpr std::uint64_t other_seed = 0x70726564'69637473;
    emulator_settings path = with_links(surroundings(run));
    path.seed ^= other_seed;
    run.emulator = emulator_description{ model, path };
    for (auto* nodes : { &run.nodes, &run.crowd }) {
        for (node_description& node : *nodes) {
            node.settings.seed ^= other_seed;
        }
    }
    return run;
}

ttr_estimate estimate_run(const run_description& run,
                          const channel_model& model,
                          const std::function<bool()>& should_stop)
{
    sampling_plan plan;
    const double effort = run.nodes.front().settings.effort;
    if (is_custom(run)) {
        ease_for_custom(plan, 10.0 * std::max(effort, 1.0), should_stop);
    }
    apply_effort(plan, effort);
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

ttr_distribution distribution_of(const run_description& run, const channel_model& model)
{
    if (has_formula(run)) {
        return ttr_law::publish(make_law(model, weights_of(run)));
    }
    return ttr_estimate::published(estimate_run(run, model));
}

ttr_distribution estimate_ttr(const channel_model& model,
                              const policy& hopping,
                              const node_settings& settings,
                              const emulator_settings& emulator,
                              const std::optional<policy>& peer_policy)
{
    const run_description run =
        with_jam_chosen(simulated_run(model, hopping, settings, emulator, peer_policy));
    if (learns(run)) {
        reject("policy",
               "it learns, so its trials have no one distribution; simulate it");
    }
    return distribution_of(run, model);
}

} // namespace gr::rendezvous
