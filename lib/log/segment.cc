// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/segment.h"

#include "log/prediction.h"
#include "model/checks.h"

#include <mutex>

namespace gr::rendezvous {

struct segment::cached_judge {
    std::mutex mutex;
    std::optional<judge> value;
};

segment::segment(std::string settings_line, const std::optional<channel_model>& model)
    : d_settings_line(std::move(settings_line)),
      d_run(parse_run(d_settings_line)),
      d_judge(std::make_shared<cached_judge>())
{
    if (d_run.nodes.empty() || d_run.nodes.size() > 2) {
        reject("nodes", "must list one node or two");
    }
    if (d_run.nodes.size() == 2) {
        check_pair(d_run.nodes[0], d_run.nodes[1]);
    }
    if (model) {
        d_run.reference = model;
    }
    const std::size_t channels = d_run.nodes.front().hopping.channels();
    if ((d_run.reference && d_run.reference->channels() != channels) ||
        (d_run.emulator && d_run.emulator->model.channels() != channels)) {
        reject("channels",
               "the nodes hop over " + std::to_string(channels) +
                   ", and the model has another number");
    }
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
    d_last_trial = record.trial;
    d_tally.add(record.ttr);
    if (record.link_time) {
        d_linked++;
        d_link_time_sum += static_cast<double>(*record.link_time);
    }
}

summary segment::summarize() const
{
    const node_settings& settings = d_run.nodes.front().settings;
    const std::lock_guard lock(d_judge->mutex);
    if (!d_judge->value) {
        d_judge->value.emplace(predict(d_run), settings.max_slots);
    }
    summary result = d_judge->value->assess(d_tally);
    result.slot_efficiency = settings.slot_efficiency();
    result.settings = d_settings_line;
    result.linked = d_linked;
    if (d_linked > 0) {
        result.mean_link_time = d_link_time_sum / static_cast<double>(d_linked);
    }
    return result;
}

} // namespace gr::rendezvous
