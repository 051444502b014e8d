// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::rendezvous {

//! Whole seconds and a fraction, as a double alone cannot place a sample in GPS time.
struct device_time {
    std::int64_t seconds = 0;
    double fraction = 0.0;

    device_time plus(double more) const
    {
        const double whole = std::floor(fraction + more);
        return { seconds + static_cast<std::int64_t>(whole), fraction + more - whole };
    }

    double since(const device_time& earlier) const
    {
        return static_cast<double>(seconds - earlier.seconds) +
               (fraction - earlier.fraction);
    }
};

} // namespace gr::rendezvous
