// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"

#include <gnuradio/rendezvous/emulator_settings.h>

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
    }
}

} // namespace gr::rendezvous
