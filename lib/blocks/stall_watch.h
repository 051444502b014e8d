// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>

namespace gr::rendezvous {

//! Times how long a block has had nothing to do. GNU Radio calls the forecast() of a
//! starved block four times a second, which is the clock for this.
class stall_watch
{
public:
    static constexpr double limit_seconds = 3.0;

    void progress() { d_polls = 0; }

    //! Time in which the process did not run counts for little.
    double seconds_idle()
    {
        constexpr double longest_poll = 0.3;
        const auto now = std::chrono::steady_clock::now();
        if (d_polls++ == 0) {
            d_seconds = 0.0;
        } else {
            d_seconds += std::min(std::chrono::duration<double>(now - d_last).count(),
                                  longest_poll);
        }
        d_last = now;
        return d_seconds;
    }

private:
    std::uint64_t d_polls = 0;
    double d_seconds = 0.0;
    std::chrono::steady_clock::time_point d_last;
};

} // namespace gr::rendezvous
