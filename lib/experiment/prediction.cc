// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/prediction.h"

#include "analysis/binomial.h"
#include "experiment/duty_cycle.h"
#include "experiment/estimate.h"
#include "hopping/plugin_probes.h"
#include "log/json_fields.h"

namespace gr::rendezvous {
namespace {

//! The share of the verdict's level that goes on the error of measured probabilities.
constexpr double calibration_risk = verdict_level / 4;

//! A model, and the worst and the best that its measured probabilities allow.
struct uncertain_model {
    channel_model likeliest;
    std::optional<std::array<channel_model, 2>> limits;
};

template <class Build>
uncertain_model from_measured(const std::vector<double>& shares,
                              const std::vector<std::uint64_t>& tries,
                              Build build)
{
    std::vector<double> low;
    std::vector<double> high;
    for (std::size_t k = 0; k < shares.size(); k++) {
        const auto limits = binomial_interval(
            shares[k], tries[k], calibration_risk / static_cast<double>(shares.size()));
        low.push_back(limits[0]);
        high.push_back(limits[1]);
    }
    return { build(shares), { { build(low), build(high) } } };
}

std::optional<uncertain_model> model_for(const run_description& run,
                                         const std::vector<probe_count>& probes)
{
    if (run.reference || run.emulator) {
        const channel_model& model = run.reference ? *run.reference : run.emulator->model;
        const std::int64_t tries = data_of(model).r_trials;
        if (tries == 0) {
            return uncertain_model{ model, {} };
        }
        return from_measured(
            model.r(),
            std::vector<std::uint64_t>(model.r().size(), tries),
            [&](const auto& r) { return model.with_measured_r(r, tries); });
    }
    std::vector<double> rates;
    std::vector<std::uint64_t> tries;
    for (const probe_count& count : probes) {
        rates.push_back(static_cast<double>(count.heard) /
                        static_cast<double>(count.sent));
        tries.push_back(count.sent);
    }
    if (probes.empty() || std::count(tries.begin(), tries.end(), 0) > 0) {
        return std::nullopt;
    }
    return from_measured(rates, tries, [](const auto& rho) {
        return channel_model::fast(
            static_cast<std::int64_t>(rho.size()), rho, { 0.0, 1.0 });
    });
}

//! The likeliest, and then any worst and best.
std::vector<channel_model> models_of(const uncertain_model& model)
{
    std::vector<channel_model> all{ model.likeliest };
    if (model.limits) {
        all.insert(all.end(), model.limits->begin(), model.limits->end());
    }
    return all;
}

std::shared_ptr<const rate_family>
family_of(const channel_model& model, const run_description& run, double factor = 1.0)
{
    channel_weights weights = weights_of(run);
    for (double& weight : weights) {
        weight *= factor;
    }
    return std::make_shared<rate_family>(deciding_model(model, emulator_settings_of(run)),
                                         weights,
                                         run.nodes.front().settings.max_slots);
}

// With probes all that matters is the chance of meeting in a slot, to which each channel
// adds an error of its own. A calibration has an error for each state.
void add_variants(forecast& result,
                  const channel_model& model,
                  const run_description& run,
                  const std::vector<probe_count>& probes)
{
    const auto tries = static_cast<std::uint64_t>(data_of(model).r_trials);
    for (std::size_t x = 0; tries > 0 && x < model.r().size(); x++) {
        auto& ends = result.variants.emplace_back();
        for (const int end : { 0, 1 }) {
            std::vector<double> r = model.r();
            r[x] = binomial_interval(r[x], tries, 0.05).at(end);
            ends.at(end) = family_of(
                model.with_measured_r(r, static_cast<std::int64_t>(tries)), run);
        }
    }
    if (run.reference || run.emulator) {
        return;
    }
    const std::vector<double> rates = model.mean_r();
    double chance = 0.0;
    std::array<double, 2> squares{};
    for (std::size_t k = 0; k < rates.size(); k++) {
        const double weight =
            run.nodes.front().hopping.p()[k] * run.nodes.back().hopping.p()[k];
        const auto limits = binomial_interval(rates[k], probes[k].sent, 0.05);
        chance += weight * rates[k];
        for (const int end : { 0, 1 }) {
            squares.at(end) += std::pow(weight * (limits.at(end) - rates[k]), 2);
        }
    }
    if (chance > 0.0) {
        result.variants.push_back(
            { family_of(model, run, 1.0 - std::sqrt(squares[0]) / chance),
              family_of(model, run, 1.0 + std::sqrt(squares[1]) / chance) });
    }
}

//! Those of a campaign's point are made once, as each of its turns would wait for them.
std::vector<ttr_estimate> estimates_for(const run_description& pair,
                                        const uncertain_model& model)
{
    static std::mutex mutex;
    static std::map<std::string, std::vector<ttr_estimate>> by_point;
    std::string point;
    if (!pair.campaign.empty()) {
        point = field<std::string>(parse_object(pair.campaign), "key") + " " +
                std::to_string(pair.nodes[0].settings.node_id) + " " +
                std::to_string(pair.nodes[1].settings.node_id);
        const std::lock_guard lock(mutex);
        if (const auto found = by_point.find(point); found != by_point.end()) {
            return found->second;
        }
    }
    std::vector<ttr_estimate> estimates;
    for (const channel_model& each : models_of(model)) {
        estimates.push_back(estimate_run(pair, each));
    }
    if (!point.empty()) {
        const std::lock_guard lock(mutex);
        by_point.emplace(point, estimates);
    }
    return estimates;
}

//! The channels' variances add, each by its share of the coincidences. 0 if the run is
//! not compared with a survey.
std::uint64_t surveyed_trials(const run_description& run)
{
    if (!run.reference || data_of(*run.reference).rho_trials.empty()) {
        return 0;
    }
    const std::vector<double>& trials = data_of(*run.reference).rho_trials;
    double weights = 0.0;
    double variance = 0.0;
    for (std::size_t k = 0; k < trials.size(); k++) {
        const double weight =
            run.nodes.front().hopping.p()[k] * run.nodes.back().hopping.p()[k];
        weights += weight;
        variance += weight / trials[k];
    }
    return weights > 0.0 ? std::llround(weights / variance) : 0;
}

} // namespace

const char* obstacle_to_prediction(const run_description& run)
{
    if (!shares_trials(run)) {
        return "the nodes do not share their trials; connect each node's sync_out to the "
               "other's sync_in, or set sync to air ('Over the air' in Companion)";
    }
    if (run.nodes.front().settings.network_id != run.nodes.back().settings.network_id) {
        return "the nodes have different network ids, so they ignore each other";
    }
    if (learns(run)) {
        return "the nodes learn, so their trials are not independent";
    }
    const emulator_settings network = emulator_settings_of(run);
    if (network.nodes > 2 && !network.states.empty() && network.capture.empty()) {
        return "with physical states the receiver may capture one of two beacons that "
               "collide; measure how often with gr_rendezvous calibrate --nodes, and "
               "give the result as --capture";
    }
    if (must_choose_channels(network)) {
        return "the log does not say which channels were jammed";
    }
    if (observes(run) && (!run.emulator || !run.emulator->settings.states.empty())) {
        return "the nodes sense their samples to tell whether a channel is busy, and no "
               "model describes that";
    }
    // A calibrated r is the chance that either direction gets through.
    if (!is_aligned(run) && !run.emulator->settings.states.empty()) {
        return "a calibrated r does not hold when the beacons in the two directions fall "
               "in different slots";
    }
    if (run.nodes.size() == 1) {
        return "one host does not know the other node's policy, or what the other node "
               "heard; give both hosts' logs to gr_rendezvous report";
    }
    return nullptr;
}

bool shares_trials(const run_description& run)
{
    return run.nodes.size() == 2 || run.nodes.front().settings.sync == trial_sync::air;
}

std::string why_no_prediction(const run_description& run)
{
    if (const char* reason = obstacle_to_prediction(run)) {
        return reason;
    }
    if (!run.emulator && !run.reference && run.radios.empty()) {
        return "the log has no channel model; connect the events of the emulator or the "
               "radios to the logger";
    }
    if (run.nodes.front().settings.effort == 0.0) {
        return "there is no formula for the ETTR, and an effort of 0 turns the estimate "
               "off";
    }
    if (is_custom(run)) {
        return "the plug-in has no prediction: " +
               (run.prediction ? run.prediction->failure
                               : "a log holds no code, and this log has no stored "
                                 "prediction for this model");
    }
    return "there is no prediction to compare the trials with";
}

std::optional<forecast> predict(const run_description& run,
                                const std::vector<probe_count>& probes)
{
    if (obstacle_to_prediction(run) != nullptr) {
        return std::nullopt;
    }
    const auto model = model_for(run, probes);
    if (!model) {
        return std::nullopt;
    }
    std::vector<ttr_distribution> distributions;
    if (is_custom(run)) {
        for (std::size_t k = 0; run.prediction && k < run.prediction->estimates.size();
             k++) {
            distributions.push_back(
                ttr_estimate::published(run.prediction->estimates[k]));
        }
    } else {
        for (const channel_model& each : models_of(*model)) {
            if (const distribution_ptr formula = formula_for(run, each)) {
                distributions.push_back(distribution_base::publish(formula));
            } else if (run.nodes.front().settings.effort > 0.0) {
                distributions.push_back(ttr_estimate::published(estimate_run(run, each)));
            }
        }
    }
    if (distributions.empty()) {
        return std::nullopt;
    }
    forecast result{ distributions.front() };
    result.surveyed_trials = surveyed_trials(run);
    if (result.ttr.exact()) {
        result.family = family_of(model->likeliest, run);
        add_variants(result, model->likeliest, run, probes);
    }
    // TTR can only fall as a chance of meeting rises, so these limit its distribution.
    if (distributions.size() > 1) {
        result.slowest = distributions[1];
        result.quickest = distributions.back();
        result.risk = calibration_risk;
    }
    return result;
}

void keep_prediction(run_description& run, std::int64_t peer_id)
{
    run.prediction.reset();
    run.duty_cycle.clear();
    if (!is_custom(run)) {
        return;
    }
    constexpr std::int64_t least_trials = 10;
    const std::int64_t trials = run.nodes[0].settings.trials;
    const bool is_brief = trials > 0 && trials < least_trials;
    try {
        run.no_period = lacks_period(run.nodes.front().hopping);
        if (run.nodes.size() == 2 && !is_brief) {
            run.duty_cycle = duty_cycles(run);
        }
    } catch (const stopped&) {
        return;
    }
    // For the report that merges two hosts' logs, if the two turn out to be alike.
    run_description pair = run;
    if (pair.nodes.size() == 1 && peer_id != 0) {
        const auto at = peer_id < pair.nodes[0].settings.node_id ? pair.nodes.begin()
                                                                 : pair.nodes.end();
        pair.nodes.insert(at, run.nodes[0])->settings.node_id = peer_id;
    }
    const auto model = model_for(pair, {});
    if (obstacle_to_prediction(pair) != nullptr ||
        !runs_trials(pair.nodes.front().settings) ||
        pair.nodes.front().settings.effort == 0.0) {
        return;
    }
    kept_prediction& kept = run.prediction.emplace();
    kept.node_ids = { pair.nodes[0].settings.node_id, pair.nodes[1].settings.node_id };
    if (!model) {
        kept.failure =
            "on a real band it needs a channel model, such as a scenario from survey";
        return;
    }
    if (is_brief) {
        kept.failure =
            "none is made for fewer than " + std::to_string(least_trials) + " trials";
        return;
    }
    try {
        kept.estimates = estimates_for(pair, *model);
    } catch (const std::exception& error) {
        kept.estimates.clear();
        kept.failure = error.what();
    } catch (const stopped&) {
        kept.estimates.clear();
        kept.failure = "the run was stopped before it was made, so run it again";
    }
}

std::vector<double> meeting_shares(const run_description& run,
                                   const std::vector<probe_count>& probes)
{
    constexpr std::uint64_t most_trials = 400000;
    constexpr std::int64_t work_limit = 20000000;
    const auto model = model_for(run, probes);
    if (!model || run.nodes.size() == 1 || learns(run) || is_custom(run)) {
        return {};
    }
    run_description other = with_other_draws(run, model->likeliest);
    const std::int64_t slot_limit = 2 * work_limit / other.emulator->settings.nodes;
    for (node_description& node : other.nodes) {
        node.settings.max_slots = std::min(node.settings.max_slots, slot_limit);
    }
    std::vector<double> shares(model->likeliest.channels(), 0.0);
    double meetings = 0.0;
    trial_record record;
    with_simulator(other, [&](auto& simulator) {
        for (std::uint64_t work = 0;
             record.trial < most_trials && work < static_cast<std::uint64_t>(slot_limit);
             record.trial++) {
            check_stop();
            simulator.run(record);
            shares[record.channel] += record.ttr ? 1 : 0;
            meetings += record.ttr ? 1 : 0;
            work += record.ttr.value_or(other.nodes[0].settings.max_slots);
        }
    });
    for (double& share : shares) {
        share /= std::max(meetings, 1.0);
    }
    return shares;
}

} // namespace gr::rendezvous
