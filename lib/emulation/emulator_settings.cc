// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"

#include <gnuradio/rendezvous/emulator_settings.h>
#include <cmath>

namespace gr::rendezvous {

void emulator_settings::validate() const
{
    constexpr double max_db = 100.0;
    check_range("snr_db", snr_db, -max_db, max_db);
    check_range("cfo_hz", cfo_hz, -1e9, 1e9);
    check_range("clock_ppm", clock_ppm, -200.0, 200.0);
    check_range("slot_offset", slot_offset, 0.0, 1e6);
    check_range("retune_samples", static_cast<double>(retune_samples), 0.0, 50000.0);
    for (const physical_state& state : states) {
        check_range("snr_db", state.snr_db, -max_db, max_db);
        check_range("rician_k_db", state.rician_k_db, -max_db, max_db);
        check_range("inr_db", state.inr_db, -max_db, max_db);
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
