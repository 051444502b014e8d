// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/prediction.h"

#include "analysis/binomial.h"
#include "analysis/sampled_law.h"
#include "link/beacon_message.h"
#include "simulation/slot_simulator.h"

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

//! Passes \p visit enough simulated trials of \p run under \p model to predict from.
template <class Visitor>
void simulate(run_description run, const channel_model& model, Visitor visit)
{
    constexpr std::uint64_t most_trials = 400000;
    constexpr std::int64_t work_limit = 20000000;
    // The prediction must not share a draw with the trials that it judges.
    constexpr std::uint64_t other_seed = 0x70726564'69637473;
    emulator_settings path = run.emulator ? run.emulator->settings : emulator_settings();
    path.seed ^= other_seed;
    run.emulator = emulator_description{ model, path };
    if (run.nodes.size() == 1) {
        run.nodes.push_back(run.nodes.front());
        // An algorithm may have room only for ids as long as the node's own.
        std::int64_t& id = run.nodes.back().settings.node_id;
        id = run.nodes.back().hopping.kind() != policy_kind::catalogue ? max_node_id + 1
             : id == 1                                                 ? 2
                                                                       : id - 1;
    }
    for (node_description& node : run.nodes) {
        node.settings.seed ^= other_seed;
        node.settings.max_slots = std::min(node.settings.max_slots, work_limit);
    }

    slot_simulator simulator(run.nodes.at(0), run.nodes.at(1), *run.emulator);
    trial_record record;
    for (std::uint64_t work = 0; record.trial < most_trials && work < work_limit;
         record.trial++) {
        simulator.run(record);
        visit(record);
        work += record.ttr.value_or(run.nodes.front().settings.max_slots);
    }
}

bool is_blind(const run_description& run)
{
    return run.nodes.front().hopping.kind() == policy_kind::blind &&
           run.nodes.back().hopping.kind() == policy_kind::blind;
}

ttr_distribution
under(const channel_model& model, const run_description& run, bool aligned)
{
    const node_description& first = run.nodes.front();
    bool may_be_stuck = false;
    if (is_blind(run)) {
        ttr_distribution formula(model,
                                 first.hopping,
                                 first.settings.slot_efficiency(),
                                 run.nodes.back().hopping);
        if (aligned) {
            return formula;
        }
        may_be_stuck = std::isinf(formula.mean());
    }
    ttr_tally tally;
    simulate(run, model, [&](const trial_record& record) { tally.add(record.ttr); });
    return ttr_law::publish(std::make_shared<sampled_law>(
        std::move(tally), first.settings.max_slots, may_be_stuck));
}

//! What keeps any model from predicting the run; null if nothing does.
const char* obstacle(const run_description& run)
{
    if (!shares_trials(run)) {
        return "the nodes do not share their trials; connect each node's sync_out to the "
               "other's sync_in, or share trials by air";
    }
    if (run.nodes.front().settings.network_id != run.nodes.back().settings.network_id) {
        return "the nodes have different network ids, so they ignore each other";
    }
    if (learns(run)) {
        return "the nodes learn, so their trials are not independent";
    }
    if (is_custom(run)) {
        return "a custom algorithm has no prediction, as a log holds no code";
    }
    const bool observes =
        std::any_of(run.nodes.begin(), run.nodes.end(), [](const auto& node) {
            return node.hopping.info() != nullptr && node.hopping.info()->observes;
        });
    if (observes && (!run.emulator || !run.emulator->settings.states.empty())) {
        return "the nodes sense their samples, which no model describes";
    }
    return nullptr;
}

} // namespace

bool shares_trials(const run_description& run)
{
    return run.nodes.size() == 2 || run.nodes.front().settings.sync == trial_sync::air;
}

std::string why_no_prediction(const run_description& run)
{
    if (const char* reason = obstacle(run)) {
        return reason;
    }
    if (!run.emulator && !run.reference && run.radios.empty()) {
        return "the log has no channel model; connect the events of the emulator or the "
               "radios to the logger";
    }
    return "there is no prediction to compare the trials with";
}

std::optional<forecast> predict(const run_description& run,
                                const std::vector<probe_count>& probes)
{
    if (obstacle(run) != nullptr) {
        return std::nullopt;
    }
    const auto model = model_for(run, probes);
    const bool aligned = !run.emulator || slots_aligned(run.nodes.front().settings,
                                                        run.emulator->settings);
    // The simulator cannot judge itself. Nor does a calibrated r, the chance that either
    // direction gets through, apply when the two directions fall in different slots.
    if (!model || (run.level == "simulate" && !(aligned && is_blind(run))) ||
        (!aligned && !run.emulator->settings.states.empty())) {
        return std::nullopt;
    }
    forecast result{ under(model->likeliest, run, aligned) };
    result.has_ettr = is_blind(run);
    if (result.ttr.exact()) {
        const node_description& first = run.nodes.front();
        result.family = std::make_shared<rate_family>(
            model->likeliest,
            meeting_weights(model->likeliest,
                            first.hopping,
                            first.settings.slot_efficiency(),
                            run.nodes.back().hopping),
            first.settings.max_slots);
    }
    // TTR can only fall as a chance of meeting rises, so these limit its distribution.
    if (model->limits) {
        result.slowest = under(model->limits->front(), run, aligned);
        result.quickest = under(model->limits->back(), run, aligned);
        result.risk = calibration_risk;
    }
    return result;
}

std::vector<double> meeting_shares(const run_description& run,
                                   const std::vector<probe_count>& probes)
{
    const auto model = model_for(run, probes);
    if (!model || learns(run) || is_custom(run)) {
        return {};
    }
    std::vector<double> shares(model->likeliest.channels(), 0.0);
    double meetings = 0.0;
    simulate(run, model->likeliest, [&](const trial_record& record) {
        if (record.ttr) {
            shares[record.channel]++;
            meetings++;
        }
    });
    for (double& share : shares) {
        share /= std::max(meetings, 1.0);
    }
    return shares;
}

} // namespace gr::rendezvous
