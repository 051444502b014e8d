// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>

namespace gr::rendezvous {

//! Finds a recording's time step from its timestamps. Many steps may share one, and a
//! pause must not count as a slow step.
class RENDEZVOUS_API step_clock
{
public:
    //! The time of the next step; NaN if it has none.
    void add(double seconds);

    std::optional<double> step_seconds() const;

    //! How often the time turned back, or leapt.
    std::uint64_t jumps() const;

private:
    struct totals {
        double seconds = 0.0;
        std::uint64_t steps = 0;
        std::uint64_t intervals = 0;
    };

    //! Of the steps of a usual size, or of the others.
    totals sum(bool usual) const;

    std::map<int, totals> d_by_octave; //!< of the step's size
    double d_last = NAN;
    std::uint64_t d_steps = 0; //!< since then
    std::uint64_t d_rises = 0;
    std::uint64_t d_falls = 0;
};

} // namespace gr::rendezvous
