// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/radio_timing.h"

#include "link/delay_agreement.h"

namespace gr::rendezvous {

radio_timing
timing_for(const slot_plan& plan, const sounding_result& sounded, hop_mode hop)
{
    radio_timing timing{ static_cast<double>(plan.delay), plan.delay_source };
    if (sounded.delay) {
        timing = { *sounded.delay, delay_source::leakage };
    }
    // An LO needs all of the guard after its tune, and has as much to spare before it.
    if (hop != hop_mode::dsp) {
        return timing;
    }

    // Unmeasured, the delay is taken to lie half in each direction. Where it is in doubt
    // the tunes err on the late side: a beacon survives the loss of most of its first
    // chirp, but not that of its end.
    const std::int64_t delay = std::llround(timing.delay);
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
