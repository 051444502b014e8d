// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/round_watch.h"

#include <algorithm>

namespace gr::rendezvous {

round_watch::round_watch(const node_settings& settings,
                         std::int64_t from,
                         std::int64_t most_slots)
    : d_goal(settings.goal),
      d_slot_samples(settings.slot_samples()),
      d_from(from),
      d_length(std::min(most_slots, settings.max_slots - from))
{
}

std::optional<sample_range> round_watch::window() const
{
    if (d_from != 0 || d_starts.empty()) {
        return std::nullopt;
    }
    return sample_range{ d_starts.front() - probe_slots * d_slot_samples,
                         d_starts.front() + marked_slots * d_slot_samples };
}

void round_watch::miss()
{
    d_missed = d_starts.size();
    d_left = true;
}

void round_watch::close(const slot_plan& plan,
                        const slot_report& own,
                        const record_holder& faults)
{
    const auto slot = static_cast<std::int64_t>(d_starts.size());
    // A follower skips a number when it stretches a slot to get back in step. And a
    // report tells of one spell of being linked, so the round ends with that.
    if (static_cast<std::int64_t>(plan.trial_slot) != d_from + slot ||
        (slot > 0 && d_linked_since.back() && !own.linked_since)) {
        miss();
        return;
    }
    d_starts.push_back(plan.start_sample);
    d_linked_since.push_back(own.linked_since);
    if (own.heard_on && !d_met) {
        d_met = slot;
    }
    d_reached =
        d_goal == goal::meet ? d_met.has_value() : own.linked_since && own.confirmed;
    d_left = d_reached || slot + 1 == d_length || first_spoiled(faults);
}

// Drift is likeliest in a long silence, so it must not mark a trial even in the window.
std::optional<std::int64_t> round_watch::first_spoiled(const record_holder& faults) const
{
    std::optional<std::int64_t> first = d_missed;
    faults.for_each([&](fault kind, const sample_range& span) {
        const auto touched = std::upper_bound(
            d_starts.begin(), d_starts.end(), span.first - d_slot_samples);
        const std::int64_t slot = std::max<std::int64_t>(
            touched - d_starts.begin(), kind == fault::timing ? 0 : unmarked_from());
        if (slot < static_cast<std::int64_t>(d_starts.size()) &&
            d_starts[slot] < span.end) {
            first = std::min(slot, first.value_or(slot));
        }
    });
    return first;
}

std::optional<round_report> round_watch::report(const record_holder& faults,
                                                std::int64_t accounted,
                                                std::int64_t last_heard) const
{
    const auto spoiled = first_spoiled(faults);
    const std::int64_t trusted = spoiled.value_or(d_starts.size());
    if (!d_left || (trusted > 0 && last_heard < d_starts[trusted - 1]) ||
        (trusted > unmarked_from() &&
         accounted < d_starts[trusted - 1] + d_slot_samples)) {
        return std::nullopt;
    }
    using reason = round_report::reason;
    using link_age = round_report::link_age;
    round_report report{
        d_reached ? reason::reached : reason::clear, link_age::none, d_met, 0
    };
    if (const auto since = trusted > 0 ? d_linked_since[trusted - 1] : std::nullopt) {
        report.at = std::max<std::int64_t>(static_cast<std::int64_t>(*since) - d_from, 0);
        report.link =
            static_cast<std::int64_t>(*since) < d_from ? link_age::old : link_age::young;
    }
    if (spoiled) {
        report.ending = reason::spoiled;
        report.at = report.link == link_age::young ? report.at + 1 : *spoiled;
    }
    return report;
}

} // namespace gr::rendezvous
