// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/burst_feed.h"

#include <algorithm>

namespace gr::rendezvous {

void burst_feed::add(const gr_complex* samples,
                     std::size_t count,
                     const std::vector<burst_mark>& marks)
{
    for (burst_mark mark : marks) {
        mark.at += waiting();
        d_marks.push_back(mark);
        d_slack = mark.slack;
    }
    d_samples.insert(d_samples.end(), samples, samples + count);

    while (!d_marks.empty()) {
        const burst_mark mark = d_marks.front();
        if (mark.at > (d_intruded ? 0 : mark.slack)) {
            drop(mark.at);
        }
        // One that the next cuts short has lost samples on the way.
        const bool cut_short = d_marks.size() > 1 && d_marks[1].at < mark.samples;
        const std::int64_t length =
            cut_short ? std::max<std::int64_t>(d_marks[1].at, 0) : mark.samples;
        if (waiting() < length) {
            return;
        }
        d_marks.pop_front();
        d_intruded = false;
        d_bursts.emplace_back(mark.slot, cut(length));
    }
    // No lead has this many samples of bursts waiting for their plans.
    constexpr std::int64_t most_unmarked = 1 << 22;
    if (waiting() > d_slack.value_or(most_unmarked)) {
        drop(waiting());
    }
}

std::vector<gr_complex> burst_feed::cut(std::int64_t count)
{
    for (burst_mark& mark : d_marks) {
        mark.at -= count;
    }
    if (count == waiting()) {
        return std::exchange(d_samples, {});
    }
    std::vector<gr_complex> front(d_samples.begin(), d_samples.begin() + count);
    d_samples.erase(d_samples.begin(), d_samples.begin() + count);
    return front;
}

void burst_feed::drop(std::int64_t count)
{
    d_foreign += count;
    d_intruded = true;
    cut(count);
}

bool burst_feed::has(const slot_plan& plan) const
{
    return !plan.beacon ||
           (d_slack ? !d_bursts.empty() && d_bursts.back().first >= plan.slot
                    : waiting() >= plan.burst_samples());
}

std::vector<gr_complex> burst_feed::take(const slot_plan& plan)
{
    std::vector<gr_complex> burst;
    if (plan.beacon && !d_slack) {
        burst = cut(plan.burst_samples());
    }
    for (; !d_bursts.empty() && d_bursts.front().first <= plan.slot;
         d_bursts.pop_front()) {
        if (d_bursts.front().first == plan.slot) {
            burst = std::move(d_bursts.front().second);
        } else {
            // Something unmarked came first, and was taken for it.
            d_foreign += static_cast<std::int64_t>(d_bursts.front().second.size());
        }
    }
    burst.resize(plan.burst_samples());
    return burst;
}

} // namespace gr::rendezvous
