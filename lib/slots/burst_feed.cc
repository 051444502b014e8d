// SPDX-License-Identifier: GPL-3.0-or-later
#include "slots/burst_feed.h"

#include "model/checks.h"

#include <algorithm>

namespace gr::rendezvous {

void burst_feed::add(const gr_complex* samples,
                     std::size_t count,
                     const std::vector<burst_mark>& marks)
{
    for (burst_mark mark : marks) {
        // A block that splits its stream and joins it again has a copy from each path.
        if (std::exchange(d_last_slot, mark.slot) == mark.slot) {
            continue;
        }
        mark.at += waiting();
        d_marks.push_back(mark);
        d_slack = mark.slack;
        d_node_id = mark.node_id;
    }
    d_samples.insert(d_samples.end(), samples, samples + count);
    cut_bursts();
}

void burst_feed::cut_bursts()
{
    while (!d_marks.empty()) {
        const burst_mark mark = d_marks.front();
        if (d_tail > 0 && mark.at > 0 && mark.at <= d_tail + mark.slack) {
            cut(mark.at);
        } else if (mark.at > (d_intruded ? 0 : mark.slack)) {
            drop(mark.at);
        }
        // One that the next cuts short has lost samples on the way.
        const std::int64_t whole = mark.samples - d_tail;
        const std::int64_t length =
            d_marks.size() > 1 ? std::clamp<std::int64_t>(d_marks[1].at, 0, whole)
                               : whole;
        if (waiting() < length) {
            return;
        }
        d_marks.pop_front();
        d_intruded = false;
        d_bursts.emplace_back(mark.slot, cut(length));
    }
    // No lead has this many samples of bursts waiting for their plans.
    constexpr std::int64_t most_unmarked = 1 << 22;
    if (waiting() > d_tail + d_slack.value_or(most_unmarked)) {
        drop(waiting());
    }
}

bool burst_feed::do_without_tails()
{
    if (d_marks.size() != 1) {
        return false;
    }
    const burst_mark& mark = d_marks.front();
    const std::int64_t missing = mark.samples - waiting();
    if (missing > mark.slack || missing <= d_tail) {
        return false;
    }
    d_tail = std::min(missing + 1, mark.slack); // a resampler's share varies by one
    cut_bursts();
    return true;
}

bool burst_feed::resume()
{
    const bool by_counting = !d_slack && d_counted;
    d_samples.clear();
    d_marks.clear();
    d_resuming = d_intruded = true;
    return !by_counting;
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
    d_foreign += d_resuming ? 0 : count;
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
    if (d_node_id != 0 && d_node_id != plan.node_id) {
        reject("tx",
               "the bursts of node " + std::to_string(d_node_id) +
                   " come with the plans of node " + std::to_string(plan.node_id) +
                   crossed_wires_advice);
    }
    std::vector<gr_complex> burst;
    if (plan.beacon && !d_slack) {
        burst = cut(plan.burst_samples());
        d_counted = true;
    }
    for (; !d_bursts.empty() && d_bursts.front().first <= plan.slot;
         d_bursts.pop_front()) {
        if (d_bursts.front().first == plan.slot) {
            burst = std::move(d_bursts.front().second);
            d_resuming = false;
        } else if (!d_resuming) {
            // Something unmarked came first, and was taken for it.
            d_foreign += static_cast<std::int64_t>(d_bursts.front().second.size());
        }
    }
    d_lost = static_cast<std::int64_t>(burst.size()) + d_tail + d_slack.value_or(0) <
             plan.burst_samples();
    burst.resize(plan.burst_samples());
    return burst;
}

} // namespace gr::rendezvous
