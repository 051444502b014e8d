// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air_controller.h"

#include "model/checks.h"

#include <utility>

namespace gr::rendezvous {
namespace {

// No trial has this number, so the warm-up draws hops of its own.
constexpr std::uint64_t warm_up_trial = 1ULL << 62U;

//! Of the settings that fix the timetable.
std::uint32_t fingerprint(const node_settings& settings, std::size_t channels)
{
    std::uint64_t bits = channels;
    for (const std::int64_t value : { settings.trials,
                                      settings.max_slots,
                                      settings.lead_slots,
                                      settings.mini_slots,
                                      settings.guard_samples,
                                      static_cast<std::int64_t>(settings.duplex) }) {
        bits = keyed_random(bits, purpose::air).bits(value, 0, 0);
    }
    return bits % 256;
}

} // namespace

air_controller::air_controller(const policy& hopping, const node_settings& settings)
    : d_settings(settings),
      d_layout(settings),
      d_policy(hopping),
      d_hopper(hopping, settings),
      d_wanderer(policy::uniform(static_cast<std::int64_t>(hopping.channels())),
                 settings),
      // Long enough to hear the count some 15 times over.
      d_warm_up_slots(2 * settings.lead_slots + 64 +
                      20 * static_cast<std::int64_t>(hopping.channels())),
      d_fingerprint(fingerprint(settings, hopping.channels())),
      d_peer_clock(settings),
      d_delay(settings)
{
}

std::optional<std::int64_t> air_controller::number_of(const slot_plan& plan) const
{
    if (follows()) {
        return d_peer_clock.number(plan.start_sample);
    }
    return d_count_from ? std::optional<std::int64_t>(plan.slot - *d_count_from)
                        : std::nullopt;
}

slot_plan air_controller::plan()
{
    slot_plan plan = blank_plan(d_settings, d_planned++);
    plan.start_sample = d_next_start;
    plan.samples = d_peer_clock.slot_length(plan.start_sample);
    plan.delay = d_delay.share();
    plan.delay_source = d_delay.source();
    d_next_start += plan.samples;
    // The leader measures the round trip by this slot's start, which the last plan set.
    const bool in_step = d_steered_with == plan.delay;
    d_steered_with = follows() ? std::optional(plan.delay) : std::nullopt;

    const auto number = number_of(plan);
    use kind = use::warm_up;
    hop now = d_wanderer.at(warm_up_trial, plan.slot);
    if (number && *number >= d_warm_up_slots) {
        const std::int64_t elapsed = *number - d_warm_up_slots;
        const std::int64_t place = elapsed % period();
        plan.trial = elapsed / period();
        if (d_settings.trials > 0 && elapsed >= d_settings.trials * period()) {
            kind = use::probe;
            now.channel = elapsed % d_policy.channels();
        } else if (place < probes_per_trial) {
            kind = use::probe;
            now.channel = (plan.trial * probes_per_trial + place) % d_policy.channels();
        } else {
            kind = use::trial;
            plan.trial_slot = place - probes_per_trial;
            now = d_hopper.at(plan.trial, plan.trial_slot);
        }
        if (kind == use::probe) {
            now.mini_slot = (*number + (follows() ? 1 : 0)) % d_settings.mini_slots;
        }
    }
    plan.in_trial = kind == use::trial;
    if (now.is_idle()) {
        plan.deaf = { 0, plan.samples };
        d_open.push_back({ plan, kind, number });
        return plan;
    }
    plan.channel = now.channel;

    beacon_message message;
    message.kind = beacon_kind::timing;
    message.mini_slot = now.mini_slot;
    message.fingerprint = d_fingerprint;
    message.following = in_step && d_peer_clock.lines_up(plan.start_sample);
    message.counting = number.has_value();
    message.slot_number =
        static_cast<std::uint32_t>(number.value_or(0) % slot_number_modulus);
    d_delay.fill_in(message);
    add_beacon(plan, message, d_layout, d_layout.beacon_start(now.mini_slot));
    d_open.push_back({ plan, kind, number });
    return plan;
}

std::vector<trial_record> air_controller::close(const slot_result& result)
{
    const open_slot slot = d_open.at(0);
    d_open.pop_front();
    bool heard = false;
    for (const heard_beacon& beacon : result.beacons) {
        heard |= hear(slot, beacon);
    }
    keep_score(slot, heard);

    // The peer may need this node's beacons for a while after the last trial.
    const std::int64_t tail = 2 * d_settings.lead_slots + 32 +
                              4 * static_cast<std::int64_t>(d_policy.channels());
    d_past_the_end =
        d_settings.trials > 0 && slot.number &&
        (*slot.number - d_warm_up_slots - tail) / period() >= d_settings.trials;
    if (!d_past_the_end) {
        check_peer(slot);
    }

    // A device that does not account for its bursts must not hold the log up for ever.
    const auto grace = static_cast<std::int64_t>(5.0 * d_settings.sample_rate);
    const std::int64_t now = slot.plan.start_sample;
    const std::int64_t accounted = std::max(d_accounted, now - grace);
    return d_holder.release(d_past_the_end ? accounted
                                           : std::min(accounted, d_last_heard),
                            d_record ? d_record_start : now);
}

bool air_controller::hear(const open_slot& slot, const heard_beacon& beacon)
{
    const beacon_message& message = beacon.message;
    if (message.kind != beacon_kind::timing ||
        message.mini_slot >= d_settings.mini_slots ||
        (d_peer_id != 0 && message.sender != d_peer_id)) {
        return false;
    }
    if (message.fingerprint != d_fingerprint) {
        throw std::runtime_error(
            "the other node has different settings; channels, trials, max_slots, "
            "lead_slots and the slot's layout must be the same on both");
    }
    const bool on_channel = message.channel == slot.plan.channel;
    check_tuning(beacon, on_channel);
    if (!on_channel) {
        return false;
    }

    if (std::exchange(d_peer_id, message.sender) == 0) {
        d_hopper = hopper(d_policy, d_settings, !follows());
    }
    // The slot may have been planned before the node's share of the delay was known.
    const double start = beacon.start_sample -
                         static_cast<double>(d_layout.beacon_start(message.mini_slot) +
                                             d_delay.share() - slot.plan.delay);
    const double offset = start - static_cast<double>(slot.plan.start_sample);
    if (slot.number) {
        check_alignment(slot, message, offset);
    }
    d_last_heard = slot.plan.start_sample;
    if (follows()) {
        follow(slot, message, start);
    } else if (message.following && !d_count_from &&
               d_delay.hear_follower(message, offset)) {
        d_count_from = d_planned;
    }
    return true;
}

void air_controller::check_alignment(const open_slot& slot,
                                     const beacon_message& message,
                                     double offset)
{
    // A follower that has drifted is back within a lead of hearing one beacon.
    const std::int64_t beyond_drift = 32 + 2 * d_settings.lead_slots;
    if (message.counting) {
        const double slots_behind = std::remainder(
            static_cast<double>(*slot.number - message.slot_number), slot_number_modulus);
        offset += slots_behind * static_cast<double>(d_layout.samples());
    }
    const bool aligned =
        std::abs(offset) < 0.5 * static_cast<double>(d_settings.guard_samples);
    if (slot.kind != use::warm_up && !(aligned && message.counting)) {
        d_holder.note(fault::timing,
                      { d_last_heard,
                        slot.plan.start_sample +
                            (d_settings.lead_slots + 2) * d_layout.samples() });
    }
    d_misaligned_beacons = aligned ? 0 : d_misaligned_beacons + 1;
    if (d_misaligned_beacons > beyond_drift) {
        fail_misaligned(offset);
    }
}

void air_controller::follow(const open_slot& slot,
                            const beacon_message& message,
                            double start)
{
    // The count on the air wraps, so only the first one heard is taken as it stands.
    d_peer_clock.observe(start,
                         message.counting && !slot.number
                             ? std::optional<std::int64_t>(message.slot_number)
                             : std::nullopt);
    const std::int64_t before = d_delay.share();
    d_delay.hear_leader(message);
    d_peer_clock.delay_receiver(static_cast<double>(d_delay.share() - before));
}

void air_controller::fail_misaligned(double samples) const
{
    throw std::runtime_error("the other node was " +
                             misaligned_by(samples, d_settings.sample_rate) +
                             ", which is more delay than the radios can remove; check "
                             "that each radio's status "
                             "reaches its node, or raise guard_samples to " +
                             show(2.0 * std::ceil(std::abs(samples)) + 46) + " on both");
}

// Two radios that ignore their tunes stay on one frequency, and still meet just when
// their plans agree: the TTR looks right. What gives them away is hearing each other when
// the plans differ, and far more loudly than through a channel filter.
void air_controller::check_tuning(const heard_beacon& beacon, bool on_channel)
{
    if (on_channel) {
        d_on_channel++;
        d_peer_power = std::max(d_peer_power, beacon.power);
    } else if (d_on_channel > 0 && beacon.power > 0.1 * d_peer_power) {
        d_off_channel++;
    }
    if (d_off_channel >= 8 && d_off_channel > d_on_channel / 10) {
        throw std::runtime_error("beacons sent on one channel arrive at full strength on "
                                 "another, so a radio is "
                                 "not following its tunes; the self-test shows which");
    }
}

void air_controller::keep_score(const open_slot& slot, bool heard)
{
    if (slot.kind == use::warm_up) {
        return;
    }
    const std::int64_t elapsed = *slot.number - d_warm_up_slots;
    const std::int64_t trial = elapsed / period();
    const auto end_trial = [&](std::int64_t end) {
        if (d_record_slots != period()) {
            d_record->faults[static_cast<std::size_t>(fault::timing)]++;
        }
        d_holder.add(*std::exchange(d_record, std::nullopt), { d_record_start, end });
    };
    if (d_record && d_record->trial != static_cast<std::uint64_t>(trial)) {
        end_trial(slot.plan.start_sample);
    }
    if (!d_record && (d_settings.trials == 0 || trial < d_settings.trials)) {
        d_record.emplace().trial = trial;
        d_record_start = slot.plan.start_sample;
        d_record_slots = 0;
    }
    if (!d_record) {
        return;
    }
    d_record_slots++;
    if (slot.kind == use::probe) {
        d_record->probes.push_back({ slot.plan.channel, heard });
    } else if (heard && !d_record->ttr) {
        d_record->ttr = slot.plan.trial_slot + 1;
        d_record->channel = slot.plan.channel;
        d_record->heard_by = { slot.plan.node_id };
    }
}

void air_controller::check_peer(const open_slot& slot)
{
    const std::int64_t silence = slot.plan.start_sample - d_last_heard;
    if (!slot.number) {
        const bool timed_out = static_cast<double>(slot.plan.start_sample) >
                               d_settings.wait_seconds * d_settings.sample_rate;
        // The leader stays long enough for the follower to hear why it is giving up.
        if (const auto apart = d_delay.misalignment();
            apart && (timed_out || ++d_misaligned_slots > 2 * d_warm_up_slots)) {
            fail_misaligned(*apart);
        }
        if (timed_out) {
            throw std::runtime_error(
                (d_peer_id == 0
                     ? "no other node was heard in "
                     : "the other node was heard, but did not hear this one, in ") +
                show(d_settings.wait_seconds) +
                " s; check the cabling, the gains, and that both have the same "
                "frequencies and network id");
        }
        return;
    }
    // The probes have been round every channel three times by then.
    const std::int64_t trials =
        8 + 3 * static_cast<std::int64_t>(d_policy.channels()) / probes_per_trial;
    if ((silence / d_layout.samples() - d_warm_up_slots) / period() >= trials) {
        throw std::runtime_error("the other node has fallen silent; the trials since it "
                                 "was last heard are left out of the log");
    }
}

void air_controller::note(const radio_report& report)
{
    if (report.needs_delay) {
        d_delay.ask();
    } else if (report.kind) {
        d_holder.note(*report.kind, report.span);
    } else {
        d_accounted = std::max(d_accounted, report.span.end);
    }
}

} // namespace gr::rendezvous
