// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/step_clock.h"

#include <algorithm>

namespace gr::rendezvous {

void step_clock::add(double seconds)
{
    d_steps++;
    if (!(std::abs(seconds) < 1e100) || seconds == d_last) {
        return;
    }
    // The newest may come first.
    if (std::isfinite(d_last)) {
        d_falls += seconds < d_last ? 1 : 0;
        d_rises += seconds > d_last ? 1 : 0;
        const double size = std::abs(seconds - d_last);
        totals& found = d_by_octave[std::ilogb(size / static_cast<double>(d_steps))];
        found = { found.seconds + size, found.steps + d_steps, found.intervals + 1 };
    }

    d_last = seconds;
    d_steps = 0;
}

// A usual step is at most four to eight times the size that nine in ten do not exceed.
step_clock::totals step_clock::sum(bool usual) const
{
    double left = 0.0;
    for (const auto& entry : d_by_octave) {
        left += 0.9 * static_cast<double>(entry.second.steps);
    }
    totals all;
    int last_common = 0;
    for (const auto& [octave, found] : d_by_octave) {
        last_common = left > 0.0 ? octave : last_common;
        left -= static_cast<double>(found.steps);
        if ((octave <= last_common + 2) == usual) {
            all = { all.seconds + found.seconds,
                    all.steps + found.steps,
                    all.intervals + found.intervals };
        }
    }
    return all;
}

std::optional<double> step_clock::step_seconds() const
{
    const totals usual = sum(true);
    return usual.steps > 0
               ? std::optional(usual.seconds / static_cast<double>(usual.steps))
               : std::nullopt;
}

std::uint64_t step_clock::jumps() const
{
    return std::max(std::min(d_falls, d_rises), sum(false).intervals);
}

} // namespace gr::rendezvous
