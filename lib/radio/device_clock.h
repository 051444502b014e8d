// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>
#include <mutex>
#include <optional>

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

//! Ties the node's sample count to the device's time. The receive side sets it, and the
//! transmit side reads it.
class device_clock
{
public:
    struct reading {
        device_time origin;    //!< of the node's sample 0
        std::int64_t received; //!< the device's time is at least that of this sample
    };

    void set(const reading& now)
    {
        const std::lock_guard lock(d_mutex);
        d_reading = now;
    }

    //! Empty until the first samples arrive.
    std::optional<reading> get() const
    {
        const std::lock_guard lock(d_mutex);
        return d_reading;
    }

private:
    mutable std::mutex d_mutex;
    std::optional<reading> d_reading;
};

} // namespace gr::rendezvous
