// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/binomial.h"
#include "analysis/rate_family.h"
#include "experiment/duty_cycle.h"
#include "experiment/estimate.h"
#include "experiment/planning.h"
#include "experiment/prediction.h"
#include "experiment/warnings.h"
#include "hopping/plugin_probes.h"
#include "model/checks.h"

namespace gr::rendezvous {
namespace {

//! After one trial; it falls as the root of their number.
std::optional<double> first_factor_width(const experiment::parts& plan)
{
    if (const distribution_ptr ttr = plan.formula(); !ttr || ttr->estimate() != nullptr) {
        return std::nullopt;
    }
    const run_description& run = plan.run;
    const rate_family family(
        deciding_model(run.emulator.value().model, run.emulator->settings),
        weights_of(run),
        run.nodes[0].settings.max_slots);
    return 2.0 * z_95 / std::sqrt(family.information());
}

std::int64_t trials_for(const experiment::parts& plan, double precision)
{
    constexpr double least_for_a_verdict = 50;
    check_range("precision", precision, 1e-4, 10);
    const std::optional<double> width = first_factor_width(plan);
    if (!width) {
        reject("precision",
               "needs a formula for the ETTR, and this policy and model have none; give "
               "`trials` instead");
    }
    const double trials = std::pow(*width / precision, 2);
    if (!(trials <= 1e11)) {
        reject("precision", "would take over 100,000,000,000 trials, as so few meet");
    }
    return static_cast<std::int64_t>(std::max(std::ceil(trials), least_for_a_verdict));
}

std::int64_t lead_for(const run_description& run, level at, bool is_given)
{
    const node_settings& node = run.nodes[0].settings;
    if (at == level::usrp) {
        return is_given ? node.lead_slots : radio_lead_slots(node);
    }
    if (at != level::loopback && !observes(run) && !is_custom(run)) {
        return node.lead_slots;
    }
    // Nodes that share trials need a lead of one slot more than they can drift apart.
    const emulator_settings path = emulator_settings_of(run);
    const double apart = slots_apart(path, static_cast<double>(node.max_slots + 1024));
    const auto needed = static_cast<std::int64_t>(std::max(2.0, std::ceil(apart) + 1.0));
    if (is_given && node.lead_slots < needed) {
        reject("lead_slots",
               "must be at least " + std::to_string(needed) +
                   " for this slot offset and clock error");
    }
    return std::max(node.lead_slots, needed);
}

} // namespace

experiment::experiment(const channel_model& model,
                       const policy& hopping,
                       const std::optional<node_settings>& given,
                       const emulator_settings& emulator,
                       level at,
                       const experiment_options& options)
{
    node_settings settings = given.value_or(node_settings());
    const node_settings usual;
    const bool is_protocol = hopping.is_protocol() && at != level::usrp;
    if (!given) {
        settings.duplex = default_duplex(
            at,
            hopping.is_protocol() || options.peer_policy.value_or(hopping).is_protocol());
    }
    if (is_protocol && settings.duplex == duplex::full && !options.keep_mini_slots &&
        settings.mini_slots == usual.mini_slots && !has_offsets(emulator) &&
        settings.goal == goal::meet) {
        settings.mini_slots = 1;
    }
    const auto plan = std::make_shared<parts>();
    run_description& run = plan->run;
    run = checked_run(model, hopping, settings, emulator, options.peer_policy, at);
    for (const int role : { 0, 1 }) {
        const node_description& own = run.nodes[role];
        if (runs_trials(settings) && begins_at_random(own.hopping, role == 0)) {
            check_earlier_slots(own.hopping, own.settings, role);
        }
        if (runs_trials(settings) && emulator.nodes > 2 + role) { // nodes 3 and 4
            check_earlier_slots(hopping, own.settings, role);
        }
    }
    auto [channels, doubt] =
        informed_choice(model, hopping, settings, emulator, run.nodes[1].hopping, at);
    run.emulator.value().settings.jammed_channels = std::move(channels);
    plan->warnings = warnings_for(run);
    plan->warnings.insert(plan->warnings.begin(), doubt.empty() ? 0 : 1, doubt);

    node_settings& node = run.nodes[0].settings;
    if (!options.keep_max_slots && node.max_slots == usual.max_slots &&
        runs_trials(node)) {
        node.max_slots = default_max_slots(*plan, at);
    }
    node.lead_slots =
        lead_for(run, at, options.keep_lead_slots || node.lead_slots != usual.lead_slots);
    if (observes(run) && emulator.clock_ppm != 0.0 &&
        node.lead_slots > settings.lead_slots) {
        plan->warnings.push_back(
            "the algorithm is told of each slot's result " +
            std::to_string(node.lead_slots) +
            " slots later, as the clocks may drift that far apart before the cut-off. "
            "The times therefore depend on the cut-off, unless you give `lead_slots`");
    }
    if (options.precision != 0.0) {
        node.trials = trials_for(*plan, options.precision);
    } else if (node.trials == 0 && runs_trials(node)) {
        node.trials = at == level::usrp ? 200 : 2000;
    }
    node.sync = at == level::usrp && runs_trials(node) ? trial_sync::air : node.sync;
    node.validate();
    run.nodes[1].settings = plan->settings = node;
    run.nodes[1].settings.node_id = 2;
    plan->settings.node_id = settings.node_id;
    d_parts = plan;
}

const experiment::parts& parts_of(const experiment& checked) { return *checked.d_parts; }

const node_settings& experiment::settings() const { return d_parts->settings; }

const emulator_settings& experiment::emulator() const
{
    return d_parts->run.emulator.value().settings;
}

const std::vector<std::string>& experiment::warnings() const { return d_parts->warnings; }

prediction experiment::method() const
{
    if (obstacle_to_prediction(d_parts->run) != nullptr) {
        return prediction::none;
    }
    const distribution_ptr ttr = d_parts->formula();
    return ttr && ttr->estimate() == nullptr ? prediction::formula
           : ttr || settings().effort > 0.0  ? prediction::simulation
                                             : prediction::none;
}

std::string experiment::reason() const
{
    return method() == prediction::none ? why_no_prediction(d_parts->run) : "";
}

ttr_distribution experiment::predict() const
{
    const run_description& run = d_parts->run;
    if (const char* obstacle = obstacle_to_prediction(run);
        obstacle != nullptr && !learns(run)) {
        reject("states", obstacle);
    }
    return prediction_for(run, d_parts->formula());
}

std::vector<double> experiment::duty_cycle() const { return duty_cycles(d_parts->run); }

std::optional<double> experiment::r_factor_width() const
{
    const std::optional<double> width = first_factor_width(*d_parts);
    return width ? std::optional(*width / std::sqrt(settings().trials)) : std::nullopt;
}

} // namespace gr::rendezvous
