// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/segment.h"

#include "experiment/duty_cycle.h"
#include "experiment/prediction.h"
#include "model/checks.h"
#include "model/interruption.h"
#include "network/topology.h"

#include <mutex>
#include <utility>

namespace gr::rendezvous {

struct segment::cached_forecast {
    std::mutex mutex;
    bool is_made = false;
    std::optional<forecast> value;
};

segment::segment(std::string settings_line, const std::optional<channel_model>& model)
    : d_settings_line(std::move(settings_line)),
      d_run(parse_run(d_settings_line)),
      d_forecast(std::make_shared<cached_forecast>())
{
    if (learns(d_run)) {
        d_learning.emplace();
    }
    if (model) {
        const auto own =
            d_run.emulator && !d_run.reference ? d_run.emulator->model : d_run.reference;
        if (!own || own->to_json() != model->to_json()) {
            d_run.prediction.reset();
        }
        d_run.reference = model;
    }
    check_nodes(d_run);
    d_duty_cycle = duty_cycles(d_run);
    if (const emulator_settings network = emulator_settings_of(d_run);
        network.nodes > 2) {
        d_link_count = topology(network).links().size();
    }
}

void segment::begin_part(bool was_cut_short)
{
    if (const auto slots = std::exchange(d_air_slots, std::nullopt)) {
        d_earlier_air_slots += slots->back() - slots->front();
    }
    d_abandoned += was_cut_short ? 1 : 0;
}

void segment::add(const trial_record& record)
{
    const node_description& node = d_run.nodes.front();
    const auto max_slots = static_cast<std::uint64_t>(node.settings.max_slots);
    if (d_last_trial && record.trial <= *d_last_trial) {
        reject("trial", std::to_string(record.trial) + " is repeated or out of order");
    }
    if (record.ttr && (*record.ttr == 0 || *record.ttr > max_slots)) {
        reject("ttr", "must be between 1 and max_slots, " + std::to_string(max_slots));
    }
    if (record.channel >= node.hopping.channels()) {
        reject("channel", "is not one of the run's channels");
    }
    if (record.heard_by.size() > 2) {
        reject("heard_by", "can name only the two nodes");
    }
    if (!record.links.empty() &&
        (record.links.size() != d_link_count ||
         *std::max_element(record.links.begin(), record.links.end()) >
             record.ttr.value_or(max_slots))) {
        reject("links",
               "must have one entry for each edge of the network, which is a slot of the "
               "trial or 0");
    }
    if (const auto& slots = record.air_slots) {
        const std::uint64_t first = d_air_slots.value_or(*slots).front();
        if (slots->back() < std::max(first, slots->front())) {
            reject("air_slots", "must not go back in time");
        }
        d_air_slots = { first, slots->back() };
    }
    constexpr std::uint64_t most_abandoned = 1ULL << 40U;
    // An abandoned trial uses up its number. By air none can be abandoned.
    if (node.settings.sync == trial_sync::wire && record.trial > d_next_trial) {
        d_abandoned +=
            std::min(record.trial - d_next_trial, most_abandoned - d_abandoned);
    }
    d_run_trials = (record.trial < d_next_trial ? 0 : d_run_trials) + 1;
    d_last_trial = record.trial;
    d_next_trial = record.trial + 1;
    if (record.faulty()) {
        d_faulty++;
        for (std::size_t kind = 0; kind < record.faults.size(); kind++) {
            if (record.faults[kind] > 0) {
                d_faults[static_cast<fault>(kind)] += record.faults[kind];
            }
        }
        return;
    }
    for (const probe& made : record.probes) {
        d_probes.resize(node.hopping.channels());
        if (made.channel >= d_probes.size()) {
            reject("probes", "names a channel that the run does not have");
        }
        d_probes[made.channel].sent++;
        d_probes[made.channel].heard += made.heard ? 1 : 0;
    }
    d_tally.add(record.ttr);
    if (record.snr_db) {
        d_snr_sum += *record.snr_db;
        d_snr_count++;
    }
    if (d_learning) {
        d_learning->add(record.ttr.value_or(max_slots));
    }
    if (record.link_time) {
        d_linked++;
        d_link_time_sum += static_cast<double>(*record.link_time);
    }
}

std::optional<forecast> segment::predicted() const
{
    if (!d_run.reference && !d_run.emulator) {
        return predict(d_run, d_probes);
    }
    const std::lock_guard lock(d_forecast->mutex);
    if (!d_forecast->is_made) {
        d_forecast->value = predict(d_run, {});
        d_forecast->is_made = true;
    }
    return d_forecast->value;
}

summary segment::summarize() const
{
    const node_settings& settings = d_run.nodes.front().settings;
    // By air, whether a trial is marked does not depend on its length.
    const std::uint64_t cut_short =
        d_abandoned + (settings.sync == trial_sync::wire ? d_faulty : 0);
    summary result;
    try {
        result = judge(predicted(), settings.max_slots).assess(d_tally, cut_short);
        if (result.prediction == prediction::none && d_tally.trials() > 0) {
            result.reason = why_no_prediction(d_run);
        }
    } catch (const stopped& stop) {
        if (!stop.is_out_of_time) {
            throw;
        }
        result = judge(std::nullopt, settings.max_slots).assess(d_tally, cut_short);
        result.reason = "the run was interrupted, and its prediction takes a long time "
                        "to compute; run gr_rendezvous report on the log to get it";
    }
    if (settings.trials > 0 && runs_trials(settings)) {
        result.trials_asked = settings.trials;
        result.complete = d_is_followed || d_run_trials >= *result.trials_asked;
    }
    if (d_learning) {
        result.learning_curve = d_learning->curve();
        result.ci95_reason = why_no_prediction(d_run);
        result.met_ci95.reset();
    }
    result.max_ttr = d_tally.ranked(d_tally.trials() - d_tally.censored());
    result.q50 = d_tally.percentile(50);
    result.q90 = d_tally.percentile(90);
    result.q99 = d_tally.percentile(99);
    result.abandoned = d_abandoned;
    result.trials += d_faulty;
    result.faulty = d_faulty;
    result.faults = d_faults;
    result.probes = d_probes;
    result.slot_efficiency = settings.slot_efficiency();
    result.settings = d_settings_line;
    const double stated = stated_slot_seconds(d_run);
    result.slot_seconds = stated > 0.0 ? stated
                                       : static_cast<double>(settings.slot_samples()) /
                                             settings.sample_rate;
    result.duty_cycle = d_duty_cycle;
    if (d_air_slots || d_earlier_air_slots > 0) {
        const auto [first, end] = d_air_slots.value_or(std::array<std::uint64_t, 2>{});
        result.air_seconds =
            static_cast<double>(d_earlier_air_slots + end - first) * result.slot_seconds;
    }
    if (d_snr_count > 0) {
        result.mean_snr_db = d_snr_sum / static_cast<double>(d_snr_count);
    }
    result.linked = d_linked;
    if (d_linked > 0) {
        result.mean_link_time = d_link_time_sum / static_cast<double>(d_linked);
    }
    return result;
}

} // namespace gr::rendezvous
