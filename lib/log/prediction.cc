// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/prediction.h"

#include "analysis/binomial.h"
#include "analysis/sampled_law.h"
#include "simulation/slot_simulator.h"

namespace gr::rendezvous {
namespace {

ttr_distribution simulated(run_description run, bool may_be_stuck)
{
    constexpr std::uint64_t most_trials = 400000;
    constexpr std::uint64_t work_limit = 20000000;
    // The prediction must not share a draw with the trials that it judges.
    constexpr std::uint64_t other_seed = 0x70726564'69637473;
    run.emulator.value().settings.seed ^= other_seed;
    for (node_description& node : run.nodes) {
        node.settings.seed ^= other_seed;
    }

    const auto max_slots =
        static_cast<std::uint64_t>(run.nodes.front().settings.max_slots);
    slot_simulator simulator(run);
    ttr_tally tally;
    trial_record record;
    for (std::uint64_t work = 0; record.trial < most_trials && work < work_limit;
         record.trial++) {
        simulator.run(record);
        tally.add(record.ttr);
        work += record.ttr.value_or(max_slots);
    }
    return ttr_law::publish(
        std::make_shared<sampled_law>(std::move(tally), max_slots, may_be_stuck));
}

ttr_distribution under(const channel_model& model, run_description run, bool by_formula)
{
    const node_description& first = run.nodes.front();
    ttr_distribution formula(
        model, first.hopping, first.settings.slot_efficiency(), run.nodes.back().hopping);
    if (by_formula) {
        return formula;
    }
    run.emulator->model = model;
    return simulated(std::move(run), std::isinf(formula.mean()));
}

} // namespace

std::optional<forecast> predict(const run_description& run)
{
    const bool by_formula = !run.emulator || slots_aligned(run.nodes.front().settings,
                                                           run.emulator->settings);
    // The simulator cannot judge itself. Nor does a calibrated r, the chance that either
    // direction gets through, apply when the two directions fall in different slots.
    if (!by_formula && (run.level == "simulate" ||
                        !run.emulator->settings.states.empty() || run.nodes.size() < 2)) {
        return std::nullopt;
    }
    const channel_model& model = run.reference ? *run.reference : run.emulator->model;
    forecast result{ under(model, run, by_formula) };

    // TTR can only fall as any r rises, so limits on r are limits on its distribution.
    if (const std::int64_t trials = data_of(model).r_trials; trials > 0) {
        result.risk = verdict_level / 4;
        std::vector<double> low;
        std::vector<double> high;
        for (const double r : model.r()) {
            const auto limits = binomial_interval(
                r, trials, result.risk / static_cast<double>(model.r().size()));
            low.push_back(limits[0]);
            high.push_back(limits[1]);
        }
        result.slowest = under(model.with_measured_r(low, trials), run, by_formula);
        result.quickest = under(model.with_measured_r(high, trials), run, by_formula);
    }
    return result;
}

std::optional<forecast> predict_from_probes(const run_description& run,
                                            const std::vector<probe_count>& probes)
{
    constexpr double risk = verdict_level / 4;
    std::vector<double> rates;
    std::vector<double> low;
    std::vector<double> high;
    for (const probe_count& count : probes) {
        if (count.sent == 0) {
            return std::nullopt;
        }
        rates.push_back(static_cast<double>(count.heard) /
                        static_cast<double>(count.sent));
        const auto limits = binomial_interval(
            rates.back(), count.sent, risk / static_cast<double>(probes.size()));
        low.push_back(limits[0]);
        high.push_back(limits[1]);
    }
    if (rates.empty()) {
        return std::nullopt;
    }
    const auto with = [&](const std::vector<double>& rho) {
        return under(
            channel_model::fast(static_cast<std::int64_t>(rho.size()), rho, { 0.0, 1.0 }),
            run,
            true);
    };
    return forecast{ with(rates), with(high), with(low), risk };
}

} // namespace gr::rendezvous
