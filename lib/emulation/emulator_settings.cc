// SPDX-License-Identifier: GPL-3.0-or-later
#include "slots/settings_fields.h"

#include <gnuradio/rendezvous/emulator_settings.h>
#include <cmath>

namespace gr::rendezvous {

void emulator_settings::validate() const
{
    check_ranges(*this);
    for (const physical_state& state : states) {
        check_ranges(state);
        double power = state.taps.empty() ? 1.0 : 0.0;
        for (const auto& tap : state.taps) {
            power += std::norm(tap);
        }
        if (state.taps.size() > max_taps || !std::isnormal(power)) {
            reject("taps",
                   "must be up to " + std::to_string(max_taps) +
                       " finite gains, not all zero");
        }
        if (state.recording && state.interferer != interferer::recording) {
            reject("recording", "cannot go with another interferer");
        }
        if (state.recording && state.recording->size() > max_recording_samples) {
            reject("recording",
                   "has more than the limit of " + std::to_string(max_recording_samples) +
                       " samples");
        }
    }
}

} // namespace gr::rendezvous
