// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/air_agreement.h"

#include <utility>

namespace gr::rendezvous {
namespace {

//! A report may first be heard this many slots after the later one was first sent.
constexpr std::int64_t report_repeats = 8;
constexpr std::int64_t oldest_age = 15;
static_assert(oldest_age > report_repeats, "an older report must be too late");

//! From the slot in which the later report was first sent to the next round's first.
std::int64_t slots_to_start(std::int64_t lead_slots)
{
    return report_repeats + std::max(lead_slots, round_watch::probe_slots + 1);
}

void add_marks(trial_record& record, std::uint32_t marks)
{
    for (std::size_t kind = 0; marks != 0; kind++, marks >>= 1U) {
        record.faults.at(kind) |= marks & 1U;
    }
}

} // namespace

// The first round is missed by both, which starts the second as any other would.
air_agreement::air_agreement(const node_settings& settings,
                             const policy& hopping,
                             air_terms& terms)
    : d_terms(terms),
      d_settings(settings),
      d_layout(settings),
      d_channels(static_cast<std::int64_t>(hopping.channels())),
      d_slots(settings, hopping, terms),
      d_round(0, round_watch(settings, 0, longest_round))
{
    d_record.trial = terms.first_trial;
    d_round.watch.miss();
}

bool air_agreement::has_run_all() const
{
    return d_settings.trials > 0 && d_record.trial - d_terms.first_trial >=
                                        static_cast<std::uint64_t>(d_settings.trials);
}

// A node's report goes out a lead after the trial's last slot.
std::int64_t air_agreement::slots_between_trials(std::int64_t lead_slots)
{
    return lead_slots - 1 + slots_to_start(lead_slots);
}

air_agreement::phase air_agreement::phase_at(std::int64_t number) const
{
    if (!d_slots.in_step()) {
        return phase::finding;
    }
    if (!d_round.watch.has_left()) {
        return number < d_round.start ? phase::waiting : phase::running;
    }
    return has_run_all() ? phase::parting
           : d_round.own ? phase::reporting
                         : phase::leaving;
}

void air_agreement::place(slot_plan& plan)
{
    const auto number = d_numbers.emplace_back(d_slots.place(plan));
    d_next_number = number.value_or(0) + 1;
    const phase now = phase_at(number.value_or(0));
    const std::int64_t slot = number.value_or(0) - d_round.start;
    plan.trial = d_record.trial;
    plan.trial_tag = tag(d_round.number);
    // Plans are made a lead ahead, and so pass the round's end before the node leaves it.
    plan.in_trial = now == phase::running && slot < d_round.watch.length();
    if (plan.in_trial) {
        plan.trial_slot = d_round.watch.from() + slot;
    } else if (now == phase::finding) {
        d_slots.find_peer(plan, number);
    } else {
        send_report(plan, *number);
    }
}

void air_agreement::send_report(slot_plan& plan, std::int64_t number) const
{
    // Until the peer shows that it has the last report, every other pass repeats that,
    // though never while the new one is in time to start a round.
    const bool is_over = d_round.watch.has_left() || number >= d_round.start;
    const bool is_fresh = d_round.own && number <= d_round.own->first + report_repeats;
    const bool repeats = d_previous && (!is_over || (!d_round.peer_is_here && !is_fresh &&
                                                     number / d_channels % 2 == 0));
    const std::optional<dated_report>& sent = repeats ? d_previous : d_round.own;
    beacon_message message;
    message.kind = beacon_kind::report;
    message.trial_tag = tag(d_round.number - (repeats ? 1 : 0));
    message.report.slot_number = number % report_fields::number_modulus;
    if (sent) {
        sent->report.fill_in(message.report);
        message.report.age =
            std::clamp<std::int64_t>(number - sent->first, 0, oldest_age);
    }
    if (repeats ? d_ended.has_value() : d_window.end > 0) {
        message.report.marks = d_holder.marks(repeats ? d_ended->window : d_window);
    }
    const hop now = d_slots.gathering(number);
    plan.channel = now.channel;
    add_beacon(plan, message, d_layout, d_layout.beacon_start(now.mini_slot));
}

bool air_agreement::counts(const slot_plan& plan) const
{
    return plan.in_trial && plan.trial_tag == tag(d_round.number) &&
           !d_round.watch.has_left();
}

std::vector<trial_record> air_agreement::close(const slot_plan& plan,
                                               const slot_result& result,
                                               const slot_report& own,
                                               const std::optional<slot_report>& /*peer*/)
{
    const auto number = d_numbers.at(0);
    d_numbers.pop_front();
    const bool was_running = counts(plan);
    const bool heard = listen(plan, number, result);
    d_slots.check(plan, d_faults);
    if (phase_at(number.value_or(0)) == phase::finding) {
        return {};
    }
    // The slot counts even if a report heard in it has just ended the round.
    if (was_running) {
        const bool told_to_leave = d_round.watch.has_left();
        d_round.watch.close(plan, own, d_holder);
        d_round.channels.push_back(plan.channel);
        d_round.snr_db = d_round.snr_db ? d_round.snr_db : own.snr_db;
        d_window = d_round.watch.window().value_or(d_window);
        if (told_to_leave) {
            d_round.watch.leave();
        }
    } else {
        wait(plan, number.value_or(0), heard);
    }
    const std::int64_t now = plan.start_sample + plan.samples;
    advance(number.value_or(0), now);
    d_silent_slots = heard ? 0 : d_silent_slots + 1;
    check_progress(now);

    const std::int64_t needed =
        now - (longest_round + round_watch::probe_slots + 1) * d_layout.samples() -
        grace_samples();
    return d_holder.release(std::min(accounted_before(now), now),
                            std::min({ needed,
                                       d_window.end > 0 ? d_window.first : needed,
                                       d_ended ? d_ended->window.first : needed }));
}

void air_agreement::wait(const slot_plan& plan, std::int64_t number, bool heard)
{
    const phase now = phase_at(number);
    if (now == phase::running) {
        d_round.watch.miss(); // a follower has skipped the round's last number
    } else if (now == phase::waiting && d_round.watch.from() == 0 &&
               d_round.start - number <= round_watch::probe_slots) {
        d_record.probes.push_back({ plan.channel, heard });
    }
}

void air_agreement::advance(std::int64_t number, std::int64_t now)
{
    // Once the next round starts, the peer can add no mark to the last trial.
    if (d_ended && d_round.start - number <= 1) {
        d_holder.add(std::move(d_ended->record), d_ended->window);
        d_ended.reset();
    }
    if (!d_round.own) {
        if (const auto report =
                d_round.watch.report(d_holder, accounted_before(now), d_last_heard)) {
            d_round.own = { *report, d_next_number };
        }
    }
    if (phase_at(number) == phase::reporting && d_round.peer) {
        conclude();
    }
}

// A device that does not account for its bursts must not hold the run up for ever.
std::int64_t air_agreement::grace_samples() const
{
    return static_cast<std::int64_t>(5.0 * d_settings.sample_rate);
}

std::int64_t air_agreement::accounted_before(std::int64_t now) const
{
    if (d_accounted) {
        return std::max(*d_accounted, now - grace_samples());
    }
    return now > grace_samples() ? now : 0;
}

bool air_agreement::listen(const slot_plan& plan,
                           std::optional<std::int64_t> number,
                           const slot_result& result)
{
    bool heard = false;
    for (const heard_beacon& beacon : result.beacons) {
        const auto [from_peer, misaligned] = d_slots.hear(plan, number, beacon);
        if (!from_peer) {
            continue;
        }
        heard = true;
        const beacon_message& message = beacon.message;
        if (misaligned) {
            d_holder.note(
                fault::timing,
                { d_last_heard,
                  plan.start_sample + (d_settings.lead_slots + 2) * d_layout.samples() });
        }
        d_last_heard = plan.start_sample;
        if (message.kind != beacon_kind::timing && d_slots.in_step()) {
            d_round.peer_is_here |= message.trial_tag == tag(d_round.number);
            // A report is dated by the slot in which it is heard.
            if (message.kind == beacon_kind::report && number && !misaligned) {
                hear_report(message, *number);
            }
        }
    }
    return heard;
}

void air_agreement::hear_report(const beacon_message& message, std::int64_t number)
{
    const round_report report = round_report::from(message.report);
    if (message.trial_tag == tag(d_round.number)) {
        d_round.watch.leave();
        add_marks(d_record, message.report.marks);
        if (!d_round.peer && report.ending != round_report::reason::pending) {
            d_round.peer = { report, number - message.report.age };
            d_round.peer_heard_at = number;
        }
    } else if (message.trial_tag == tag(d_round.number - 1)) {
        if (d_ended) {
            add_marks(d_ended->record, message.report.marks);
        }
        // The peer has not begun this round, so it will report it as missed.
        if (number >= d_round.start) {
            d_round.watch.leave();
        }
    }
}

void air_agreement::conclude()
{
    const std::int64_t later = std::max(d_round.own->first, d_round.peer->first);
    const bool in_time = d_round.peer_heard_at <= later + report_repeats;
    const std::int64_t start = later + slots_to_start(d_settings.lead_slots);
    const round_outcome outcome(d_round.own->report,
                                d_round.peer->report,
                                d_settings.goal,
                                d_round.watch.length());
    score(outcome);

    std::int64_t from = d_round.watch.from() + outcome.valid_slots;
    if (outcome.reached || from == d_settings.max_slots) {
        if (d_ended) {
            d_holder.add(std::move(d_ended->record), d_ended->window);
        }
        d_record.air_slots->back() = start;
        const auto& time =
            d_settings.goal == goal::meet ? d_record.ttr : d_record.link_time;
        end_trial(d_record, time.value_or(d_settings.max_slots));
        const std::uint64_t next = d_record.trial + 1;
        d_ended = { std::exchange(d_record, {}), d_window };
        d_record.trial = next;
        from = 0;
    }
    if (from == 0) {
        d_record.probes.clear();
        d_record.faults = {};
        d_window = {};
    }
    d_previous = d_round.own;
    // Clocks that wander may stay together for a shorter round.
    constexpr std::int64_t shortest_round = 60;
    d_most_slots = outcome.valid_slots > 0 ? longest_round
                                           : std::max(d_most_slots / 2, shortest_round);
    d_round = round(d_round.number + 1, round_watch(d_settings, from, d_most_slots));
    d_round.start = start;
    if (!in_time || has_run_all()) {
        d_round.watch.miss();
    }
}

void air_agreement::score(const round_outcome& outcome)
{
    if (!outcome.reached && outcome.valid_slots == 0) {
        return;
    }
    d_stuck_slots = 0;
    const std::int64_t from = d_round.watch.from();
    if (from == 0) {
        d_record.air_slots = { static_cast<std::uint64_t>(d_round.start), 0 };
    }
    if (outcome.met && !d_record.ttr) {
        d_record.ttr = from + *outcome.met + 1;
        // Only a peer that is at fault names a slot that this node did not run.
        const auto slot = static_cast<std::size_t>(*outcome.met);
        d_record.channel = slot < d_round.channels.size() ? d_round.channels[slot] : 0;
        for (const bool leader : { true, false }) {
            const bool own = leader != d_slots.follows();
            if ((own ? d_round.own : d_round.peer)->report.met == outcome.met) {
                d_record.heard_by.push_back(own ? d_settings.node_id : peer_id());
                d_record.add_snr(own ? d_round.snr_db : std::nullopt);
            }
        }
    }
    if (outcome.linked) {
        d_record.link_time = from + *outcome.linked + 1;
    }
}

void air_agreement::check_progress(std::int64_t now)
{
    if (d_stuck_slots == 0) {
        d_faults.forget(now);
    }
    // The peer may run a whole round more before it gathers.
    const std::int64_t patience =
        2 * longest_round + 4 * d_settings.lead_slots + 50 * d_channels;
    if (has_run_all()) {
        // Once the peer has concluded too, it needs only to hear that this node has.
        d_parting_slots += d_round.peer_is_here || d_silent_slots > patience ? 1 : 0;
        if (++d_stuck_slots > 10 * patience) {
            d_parting_slots++;
        }
    } else if (d_silent_slots > patience) {
        d_terms.lose_peer(
            "the other node has fallen silent; " +
            d_faults.cause_or("the trial in progress is left out of the log", now));
    } else if (++d_stuck_slots > 10 * patience) {
        d_terms.lose_peer("the other node is heard, but no trial has advanced in " +
                          std::to_string(d_stuck_slots) + " slots; " +
                          d_faults.cause_or("either it cannot hear this one, or lost or "
                                            "late samples spoil every slot",
                                            now));
    }
}

bool air_agreement::complete() const
{
    return d_parting_slots > 2 * d_settings.lead_slots + 32 + 8 * d_channels &&
           !d_ended && d_holder.empty();
}

void air_agreement::note(const radio_report& report)
{
    if (report.identity) {
        d_slots.set_radio(*report.identity);
    } else if (report.needs_delay) {
        d_slots.find_delay_through_peer();
    } else if (report.kind) {
        d_holder.note(*report.kind, report.span);
        d_faults.note(*report.kind, report.span);
    } else {
        d_accounted = std::max(d_accounted.value_or(0), report.span.end);
    }
}

} // namespace gr::rendezvous
