// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/log_curves.h"

#include "analysis/binomial.h"
#include "experiment/prediction.h"
#include "experiment/read_segments.h"
#include "network/topology.h"

#include <utility>

namespace gr::rendezvous {
namespace {

//! Every value at first, and then steps of about 1%.
std::uint64_t next_point(std::uint64_t value) { return value + 1 + value / 100; }

void add_survival(const segment& ended, std::uint64_t longest, segment_curves& curves)
{
    const ttr_tally& tally = ended.tally();
    const auto predicted = ended.predicted();
    const auto n = static_cast<double>(tally.trials());
    for (std::uint64_t t = 0; tally.trials() > 0; t = std::min(next_point(t), longest)) {
        curves.slots.push_back(static_cast<double>(t));
        curves.measured.push_back(static_cast<double>(tally.longer_than(t)) / n);
        if (predicted) {
            curves.predicted.push_back(predicted->ttr.survival(t));
            const auto share = [&](const ttr_distribution& ttr, double q) {
                const double survival = ttr.survival(t);
                return std::isnan(survival)
                           ? survival
                           : binomial_quantile(survival, tally.trials(), q) / n;
            };
            curves.low.push_back(share(predicted->quickest, 0.025));
            curves.high.push_back(share(predicted->slowest, 0.975));
        }
        if (t == longest) {
            break;
        }
    }
}

//! Gathers what the curves need from the trials as they go by.
class curve_maker
{
public:
    void add(const trial_record& record)
    {
        if (record.faulty()) {
            return;
        }
        if (record.ttr) {
            d_curves.meetings.resize(
                std::max<std::size_t>(d_curves.meetings.size(), record.channel + 1));
            d_curves.meetings[record.channel]++;
            d_sum += static_cast<double>(*record.ttr);
            d_longest = std::max(d_longest, *record.ttr);
        } else {
            d_censored++;
        }
        for (const std::uint64_t slot : record.links) {
            d_found[slot]++;
        }
        if (++d_trials == d_next_kept) {
            keep_point();
            d_next_kept = next_point(d_trials);
        }
    }

    segment_curves finish(const segment& ended, const std::vector<probe_count>& probes)
    {
        const node_description& node = ended.run().nodes.front();
        if (d_trials > 0) {
            keep_point();
        }
        for (std::size_t k = 0; k < d_curves.trials.size(); k++) {
            d_curves.running_mean[k] =
                (d_curves.running_mean[k] +
                 d_censored_by_then[k] * static_cast<double>(node.settings.max_slots)) /
                d_curves.trials[k];
        }
        add_survival(
            ended, d_censored > 0 ? node.settings.max_slots : d_longest, d_curves);
        add_links_found();
        d_curves.meetings.resize(node.hopping.channels());
        d_curves.expected_share = meeting_shares(ended.run(), probes);
        return std::move(d_curves);
    }

private:
    void add_links_found()
    {
        double all = 0.0;
        for (const auto& entry : d_found) {
            all += entry.second;
        }
        double found = 0.0;
        auto next = d_found.upper_bound(0);
        for (std::size_t k = 0; all > 0.0 && k < d_curves.slots.size(); k++) {
            for (; next != d_found.end() &&
                   static_cast<double>(next->first) <= d_curves.slots[k];
                 ++next) {
                found += next->second;
            }
            d_curves.links_found.push_back(found / all);
        }
    }

    void keep_point()
    {
        d_curves.trials.push_back(static_cast<double>(d_trials));
        d_curves.running_mean.push_back(d_sum);
        d_censored_by_then.push_back(static_cast<double>(d_censored));
    }

    segment_curves d_curves;
    std::map<std::uint64_t, double>
        d_found; //!< links, by the slot of their first meeting
    std::uint64_t d_trials = 0;
    std::uint64_t d_censored = 0;
    std::uint64_t d_next_kept = 1;
    std::uint64_t d_longest = 0;
    double d_sum = 0.0;
    std::vector<double> d_censored_by_then; //!< max_slots is known only at the end
};

std::array<std::int64_t, trial_columns> as_row(const trial_record& record)
{
    const auto cell = [](const std::optional<std::uint64_t>& value) {
        return value ? static_cast<std::int64_t>(*value) : -1;
    };
    std::int64_t faults = 0;
    for (std::size_t kind = 0; kind < record.faults.size(); kind++) {
        faults |= record.faults[kind] > 0 ? 1 << kind : 0;
    }
    return { cell(record.trial),
             cell(record.ttr),
             record.ttr ? cell(record.channel) : -1,
             cell(record.link_time),
             faults };
}

void add_row(const trial_record& record, log_segment& table)
{
    const auto row = as_row(record);
    table.rows.insert(table.rows.end(), row.begin(), row.end());
    const std::size_t count = table.rows.size() / trial_columns;
    if (record.snr_db) {
        table.snr_db.resize(count, NAN);
        table.snr_db.back() = *record.snr_db;
    }
    const std::size_t links = record.links.size();
    table.has_too_many_links |=
        links > most_link_columns || count * links > most_link_cells;
    if (links > 0 && !table.has_too_many_links) {
        table.link_slots.resize((count - 1) * links);
        table.link_slots.insert(
            table.link_slots.end(), record.links.begin(), record.links.end());
    }
}

void end_rows(const run_description& run, log_segment& table)
{
    const std::size_t count = table.rows.size() / trial_columns;
    table.snr_db.resize(run.level == "radio" ? count : 0, NAN);
    if (!table.link_slots.empty() && !table.has_too_many_links) {
        const topology network(emulator_settings_of(run));
        for (const auto& [a, b] : network.links()) {
            table.links.push_back({ a + 1, b + 1 });
        }
    }
    table.link_slots.resize(count * table.links.size());
}

std::vector<log_segment> gather(const std::function<void(const segment_visitor&)>& read,
                                bool with_rows)
{
    std::vector<log_segment> all;
    curve_maker maker;
    log_segment table;
    segment_visitor visitor;
    visitor.trial = [&](const trial_record& record) {
        maker.add(record);
        if (with_rows) {
            add_row(record, table);
        }
    };
    visitor.ended = [&](const segment& ended, const log_reader& log) {
        table.summary = summarize(ended, log);
        table.curves =
            [gathered = std::exchange(maker, {}), ended, probes = table.summary.probes] {
                return curve_maker(gathered).finish(ended, probes);
            };
        end_rows(ended.run(), table);
        all.push_back(std::exchange(table, {}));
    };
    read(visitor);
    return all;
}

} // namespace

std::vector<log_segment> read_logs(const std::vector<std::string>& paths, bool with_rows)
{
    return gather([&](const auto& visitor) { read_segments(paths, visitor); }, with_rows);
}

log_segment read_point(const std::vector<std::vector<std::string>>& parts,
                       std::int64_t trials,
                       bool with_rows)
{
    return gather([&](const auto& visitor) { read_parts(parts, trials, visitor); },
                  with_rows)
        .at(0);
}

} // namespace gr::rendezvous
