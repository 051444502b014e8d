// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/log_curves.h"

#include "analysis/binomial.h"
#include "experiment/prediction.h"
#include "experiment/read_segments.h"
#include "log/enum_names.h"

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
            curves.low.push_back(binomial_quantile(predicted->quickest.survival(t),
                                                   tally.trials(),
                                                   0.025) /
                                 n);
            curves.high.push_back(
                binomial_quantile(predicted->slowest.survival(t), tally.trials(), 0.975) /
                n);
        }
        if (t == longest) {
            break;
        }
    }
}

} // namespace

std::vector<segment_curves> read_curves(const std::string& path,
                                        const std::string& peer_path)
{
    struct progress {
        segment_curves curves;
        std::uint64_t trials = 0;
        std::uint64_t censored = 0;
        std::uint64_t next_kept = 1;
        std::uint64_t longest = 0;
        double sum = 0.0;
        std::vector<double> censored_by_then; //!< max_slots is known only at the end
    } now;
    const auto keep_point = [&now] {
        now.curves.trials.push_back(static_cast<double>(now.trials));
        now.curves.running_mean.push_back(now.sum);
        now.censored_by_then.push_back(static_cast<double>(now.censored));
    };

    std::vector<segment_curves> all;
    segment_visitor visitor;
    visitor.trial = [&](const trial_record& record) {
        if (record.faulty()) {
            return;
        }
        if (record.ttr) {
            now.curves.meetings.resize(
                std::max<std::size_t>(now.curves.meetings.size(), record.channel + 1));
            now.curves.meetings[record.channel]++;
            now.sum += static_cast<double>(*record.ttr);
            now.longest = std::max(now.longest, *record.ttr);
        } else {
            now.censored++;
        }
        if (++now.trials == now.next_kept) {
            keep_point();
            now.next_kept = next_point(now.trials);
        }
    };
    visitor.ended = [&](const segment& ended, bool /*cut*/) {
        const node_description& node = ended.run().nodes.front();
        if (now.trials > 0) {
            keep_point();
        }
        segment_curves& curves = now.curves;
        for (std::size_t k = 0; k < curves.trials.size(); k++) {
            curves.running_mean[k] =
                (curves.running_mean[k] +
                 now.censored_by_then[k] * static_cast<double>(node.settings.max_slots)) /
                curves.trials[k];
        }
        add_survival(
            ended, now.censored > 0 ? node.settings.max_slots : now.longest, curves);
        curves.meetings.resize(node.hopping.channels());
        curves.expected_share = meeting_shares(ended.run(), ended.summarize().probes);
        all.push_back(std::exchange(now, {}).curves);
    };
    read_segments(path, peer_path, visitor);
    return all;
}

std::string
trials_as_csv(const std::string& path, const std::string& peer_path, int first_segment)
{
    const auto cell = [](const std::optional<std::uint64_t>& value) {
        return ',' + (value ? std::to_string(*value) : "");
    };
    std::string text;
    int number = first_segment;
    segment_visitor visitor;
    visitor.ended = [&](const segment& /*ended*/, bool /*cut*/) { number++; };
    visitor.trial = [&](const trial_record& record) {
        text += std::to_string(number) + cell(record.trial) + cell(record.ttr) +
                cell(record.ttr ? 0 : 1) + (record.ttr ? cell(record.channel) : ",") +
                cell(record.link_time) + ',';
        for (std::size_t kind = 0; kind < record.faults.size(); kind++) {
            if (record.faults[kind] > 0) {
                text += std::string(text.back() == ',' ? "" : " ") +
                        name_of(static_cast<fault>(kind));
            }
        }
        text += '\n';
    };
    read_segments(path, peer_path, visitor);
    return text;
}

} // namespace gr::rendezvous
