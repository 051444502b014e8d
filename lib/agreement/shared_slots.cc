// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/shared_slots.h"

#include "model/checks.h"

#include <utility>

namespace gr::rendezvous {
namespace {

// No trial has this number, so finding the peer draws hops of its own.
constexpr std::uint64_t finding_trial = 1ULL << 62U;

//! The order in which a gathering visits the channels follows from the timetable.
std::uint32_t gathering_key(const node_settings& settings, std::size_t channels)
{
    std::uint64_t bits = channels;
    for (const std::int64_t value : { settings.trials,
                                      settings.max_slots,
                                      settings.lead_slots,
                                      settings.mini_slots,
                                      settings.guard_samples,
                                      static_cast<std::int64_t>(settings.duplex),
                                      static_cast<std::int64_t>(settings.goal) }) {
        bits = keyed_random(bits, purpose::air).bits(value, 0, 0);
    }
    return bits % 256;
}

//! By how many slots \p own is ahead of a number of which only the low part was sent.
std::int64_t slots_ahead(std::int64_t own, std::uint32_t low, std::int64_t modulus)
{
    return ((own - low) % modulus + modulus + modulus / 2) % modulus - modulus / 2;
}

} // namespace

shared_slots::shared_slots(const node_settings& settings,
                           const policy& hopping,
                           air_terms& terms)
    : d_terms(terms),
      d_settings(settings),
      d_layout(settings),
      d_channels(static_cast<std::int64_t>(hopping.channels())),
      d_wanderer(policy::uniform(d_channels), settings),
      d_gathering_key(gathering_key(settings, hopping.channels())),
      d_check(settings, hopping, terms),
      d_peer_clock(settings.slot_samples(), settings.guard_samples / 2, 100),
      d_delay(settings)
{
}

std::optional<std::int64_t> shared_slots::place(slot_plan& plan)
{
    d_planned = plan.slot + 1;
    plan.start_sample = d_next_start;
    plan.samples = d_peer_clock.slot_length(plan.start_sample);
    plan.delay = d_delay.share();
    plan.delay_source = d_delay.source();
    d_next_start += plan.samples;
    // The leader measures the round trip by this slot's start, which the last plan set.
    d_following =
        d_steered_with == plan.delay && d_peer_clock.lines_up(plan.start_sample);
    d_steered_with = follows() ? std::optional(plan.delay) : std::nullopt;
    if (follows()) {
        return d_peer_clock.number(plan.start_sample);
    }
    return d_count_from ? std::optional<std::int64_t>(plan.slot - *d_count_from +
                                                      d_terms.first_number)
                        : std::nullopt;
}

void shared_slots::find_peer(slot_plan& plan, std::optional<std::int64_t> number)
{
    const hop now = d_wanderer.at(finding_trial, plan.slot);
    plan.channel = now.channel;
    beacon_message message;
    message.kind = beacon_kind::timing;
    message.mini_slot = now.mini_slot;
    message.timing.following = d_following;
    message.timing.counting = number.has_value();
    message.timing.slot_number = number.value_or(0) % timing_fields::number_modulus;
    d_delay.fill_in(message.timing);
    d_check.fill_in(message, plan.slot);
    add_beacon(plan, message, d_layout, d_layout.beacon_start(now.mini_slot));
}

// Each pass over the channels starts at a random one, or a good channel might never fall
// in the few slots in which it is needed.
hop shared_slots::gathering(std::int64_t number, bool follower) const
{
    const std::uint64_t first =
        keyed_random(d_gathering_key, purpose::air).bits(number / d_channels, 0, 0) >> 1U;
    return { static_cast<std::uint32_t>((first + number) % d_channels),
             static_cast<std::uint32_t>((number + (follower ? 1 : 0)) %
                                        d_settings.mini_slots) };
}

bool shared_slots::is_compatible(const beacon_message& message)
{
    if (d_peer_id != 0 && message.sender != d_peer_id) {
        return false;
    }
    if (message.kind == beacon_kind::search && !message.by_air) {
        d_heard_wired_node = true;
        return false;
    }
    if (message.kind != beacon_kind::timing) {
        return d_peer_id != 0;
    }
    return d_check.hear(message);
}

shared_slots::hearing shared_slots::hear(const slot_plan& plan,
                                         std::optional<std::int64_t> number,
                                         const heard_beacon& beacon)
{
    const beacon_message& message = beacon.message;
    if (!is_compatible(message) || message.mini_slot >= d_settings.mini_slots) {
        return {};
    }
    check_tuning(beacon, message.channel == plan.channel);
    if (message.channel != plan.channel) {
        return {};
    }
    d_peer_id = message.sender;

    const timing_fields& timing = message.timing;
    std::int64_t ahead = 0;
    std::uint32_t mini_slot = message.mini_slot;
    if (message.kind == beacon_kind::report && number) {
        ahead = slots_ahead(
            *number, message.report.slot_number, report_fields::number_modulus);
        mini_slot =
            gathering(std::max<std::int64_t>(*number - ahead, 0), !follows()).mini_slot;
    } else if (message.kind == beacon_kind::timing && timing.counting && number) {
        ahead = slots_ahead(*number, timing.slot_number, timing_fields::number_modulus);
    } else if (message.kind != beacon_kind::timing &&
               message.kind != beacon_kind::search) {
        return { true, false }; // it does not say where in its slot it was
    }

    // The slot may have been planned before the node's share of the delay was known.
    const double start =
        beacon.start_sample - static_cast<double>(d_layout.beacon_start(mini_slot) +
                                                  d_delay.share() - plan.delay);
    const double offset =
        start - static_cast<double>(plan.start_sample - ahead * d_layout.samples());
    const bool aligned = number && check_alignment(offset);
    if (follows()) {
        follow(message, start, number.has_value());
    } else if (timing.following && !d_count_from &&
               d_delay.hear_follower(timing, offset)) {
        d_count_from = d_planned;
    }
    d_in_step |=
        aligned && (follows() ? message.kind == beacon_kind::report : timing.counting);
    return { true, number && !aligned };
}

bool shared_slots::check_alignment(double offset)
{
    // A follower that has drifted is back within a lead of hearing one beacon.
    const std::int64_t beyond_drift = 32 + 2 * d_settings.lead_slots;
    const bool aligned =
        std::abs(offset) < 0.5 * static_cast<double>(d_settings.guard_samples);
    d_misaligned_beacons = aligned ? 0 : d_misaligned_beacons + 1;
    if (d_misaligned_beacons > beyond_drift) {
        fail_misaligned(offset);
    }
    return aligned;
}

void shared_slots::follow(const beacon_message& message, double start, bool has_number)
{
    // The count on the air wraps, so only the first one heard is taken as it stands.
    const timing_fields& timing = message.timing;
    d_peer_clock.observe(start,
                         timing.counting && !has_number
                             ? std::optional<std::int64_t>(timing.slot_number)
                             : std::nullopt);
    const std::int64_t before = d_delay.share();
    d_delay.hear_leader(timing);
    d_peer_clock.delay_receiver(static_cast<double>(d_delay.share() - before));
}

void shared_slots::fail_misaligned(double samples) const
{
    d_terms.lose_peer("the other node was " +
                      misaligned_by(samples, d_settings.sample_rate) +
                      ", which is more delay than the radios can remove; check "
                      "that each radio's status "
                      "reaches its node, or raise guard_samples to " +
                      show(2.0 * std::ceil(std::abs(samples)) + 46) + " on both");
}

// Two radios that ignore their tunes stay on one frequency, and still meet just when
// their plans agree: the TTR looks right. What gives them away is hearing each other when
// the plans differ, and far more loudly than through a channel filter.
void shared_slots::check_tuning(const heard_beacon& beacon, bool on_channel)
{
    if (on_channel) {
        d_on_channel++;
        d_peer_power = std::max(d_peer_power, beacon.power);
    } else if (d_on_channel > 0 && beacon.power > 0.1 * d_peer_power) {
        d_off_channel++;
    }
    if (d_off_channel >= 8 && d_off_channel > d_on_channel / 50) {
        throw std::runtime_error("beacons sent on one channel arrive at full strength on "
                                 "another, so a radio is "
                                 "not following its tunes; the self-test shows which");
    }
}

void shared_slots::check(const slot_plan& plan, const recent_faults& faults)
{
    d_check.check();
    if (d_in_step || d_check.has_found_a_difference()) {
        return;
    }
    const bool timed_out = static_cast<double>(plan.start_sample) >
                           d_settings.wait_seconds * d_settings.sample_rate;
    // The leader stays long enough for the follower to hear why it is giving up.
    const std::int64_t explaining = 4 * d_settings.lead_slots + 128 + 40 * d_channels;
    const bool counting =
        follows() ? d_peer_clock.number(0).has_value() : d_count_from.has_value();
    if (const auto apart = d_delay.misalignment();
        apart && !counting && (timed_out || ++d_misaligned_slots > explaining)) {
        fail_misaligned(*apart);
    }
    if (!timed_out) {
        return;
    }
    if (d_peer_id == 0 && d_heard_wired_node) {
        throw std::runtime_error(
            "the other node speaks an incompatible protocol: it does not share trials by "
            "air; set sync to air on both nodes");
    }
    d_terms.lose_peer(
        (d_peer_id == 0 ? "no other node was heard in "
                        : "the other node was heard, but did not hear this one, in ") +
        show(d_settings.wait_seconds) + " s; " +
        faults.cause_or(
            d_peer_id == 0
                ? unheard_advice
                : "check the cabling and the gains, and that the other host keeps up",
            plan.start_sample));
}

} // namespace gr::rendezvous
