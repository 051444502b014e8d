// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/radio_timing.h"

#include "agreement/delay_agreement.h"
#include "model/checks.h"

namespace gr::rendezvous {
namespace {

//! The share of the guard that the LOs may take, and that which they are given.
constexpr double most_of_guard = 0.9;
constexpr double usual_of_guard = 0.8;

// Unmeasured, it is a UBX's. That takes 400 us for a tune, and makes the other
// direction's wait for it.
std::int64_t settling_samples(const slot_plan& plan, const sounding_result& sounded)
{
    if (!sounded.settling && sounded.unsettled_after) {
        return std::max<std::int64_t>(
            *sounded.unsettled_after,
            std::llround(usual_of_guard * static_cast<double>(plan.guard_samples)));
    }
    return sounded.settling.value_or(std::llround(800e-6 * plan.sample_rate));
}

} // namespace

std::int64_t
guard_needed(const slot_plan& plan, const sounding_result& sounded, hop_mode hop)
{
    const auto samples = static_cast<double>(settling_samples(plan, sounded));
    if (hop != hop_mode::lo ||
        samples <= most_of_guard * static_cast<double>(plan.guard_samples)) {
        return plan.guard_samples;
    }
    const bool is_bound = !sounded.settling && sounded.unsettled_after;
    return std::llround((is_bound ? 2.0 : 1.0) * samples / usual_of_guard);
}

void refuse_guard(const slot_plan& plan, const sounding_result& sounded)
{
    const char* take = sounded.settling          ? "take "
                       : sounded.unsettled_after ? "take over "
                                                 : "may take ";
    reject(
        "guard_samples",
        std::string("the LOs ") + take +
            show(std::round(1e6 * static_cast<double>(settling_samples(plan, sounded)) /
                            plan.sample_rate)) +
            " us to settle after a hop, so beacons would be lost; give both nodes " +
            std::to_string(guard_needed(plan, sounded, hop_mode::lo)) + " or more");
}

radio_timing
timing_for(const slot_plan& plan, const sounding_result& sounded, hop_mode hop)
{
    radio_timing timing{ static_cast<double>(plan.delay), plan.delay_source };
    if (sounded.delay) {
        timing = { *sounded.delay, delay_source::leakage };
    }
    const std::int64_t delay = std::llround(timing.delay);
    if (hop == hop_mode::lo) {
        timing.receiver_tune = timing.sender_tune =
            sounded.receiver_lead.value_or(delay / 2) -
            settling_samples(plan, sounded) / 2;
    }
    if (hop != hop_mode::dsp) {
        return timing;
    }

    // Unmeasured, the delay is taken to lie half in each direction. Where it is in doubt
    // the tunes err on the late side: a beacon survives the loss of most of its first
    // chirp, but not that of its end.
    std::int64_t most = delay / 2;
    if (timing.source == delay_source::both_radios) {
        most = std::min(2 * delay, longest_delay(plan.sample_rate)) / 2;
    }
    const std::int64_t slack = plan.guard_samples / 2;
    const std::int64_t guess = timing.source == delay_source::unknown
                                   ? slack
                                   : std::max(delay / 2, most - slack);
    timing.receiver_tune = sounded.receiver_lead.value_or(guess);
    timing.sender_tune = sounded.sender_lead.value_or(guess);
    return timing;
}

} // namespace gr::rendezvous
