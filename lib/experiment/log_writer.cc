// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/log_writer.h"

#include "experiment/prediction.h"
#include "log/trial_line.h"

namespace gr::rendezvous {

void log_writer::begin(run_description run, std::int64_t peer_id)
{
    keep_prediction(run, peer_id);
    // The segment reads back the very line that a report will, so the two cannot differ.
    const std::string line = to_text(run);
    segment next(line);
    d_file.write(line + '\n');
    const std::lock_guard lock(d_mutex);
    if (d_segment) {
        next.follow(*d_segment);
    }
    d_segment = std::move(next);
    d_segments++;
}

void log_writer::write(const std::vector<trial_record>& records)
{
    d_text.clear();
    const bool is_kept = d_file.keeps_text();
    {
        const std::lock_guard lock(d_mutex);
        for (const trial_record& record : records) {
            d_segment.value().add(record);
            if (is_kept) {
                append_trial_line(record, d_text);
            }
        }
        d_trials += records.size();
    }
    d_file.write(d_text);
}

void log_writer::write(const first_hearing& heard) { d_file.write(hearing_line(heard)); }

std::uint64_t log_writer::trials() const
{
    const std::lock_guard lock(d_mutex);
    return d_trials;
}

summary log_writer::summarize() const
{
    std::unique_lock lock(d_mutex);
    const std::optional<segment> copy = d_segment;
    lock.unlock();
    summary result = copy ? copy->summarize() : judge(std::nullopt, 0).assess({});
    result.log = path();
    return result;
}

} // namespace gr::rendezvous
