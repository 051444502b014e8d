// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/air_clock.h"
#include "virtual_usrp/device_options.h"

#include <gnuradio/gr_complex.h>
#include <optional>
#include <vector>

namespace gr::rendezvous::virtual_usrp {

constexpr double endless = 1e18;

//! A frequency, and when a transmitter is steadily on it.
struct carrier {
    double frequency = 0.0;
    double from = endless;
    double until = endless;
};

//! Samples on the air. Times and frequencies are true ones, not any device's.
struct emission {
    int sender;
    double start;
    double period;
    double amplitude;
    int divisor;                     //!< of the sender's clock, for its filter
    std::array<carrier, 2> carriers; //!< the second is for a retune in mid-packet
};

//! The part of an emission that was sent on one frequency.
struct heard_emission {
    bool own;
    double start;
    double period;
    double amplitude;
    int divisor;
    double frequency;
    std::vector<gr_complex> samples;
};

//! One device's view of the air that virtual devices share, and of its air_clock.
class medium
{
public:
    explicit medium(const device_options& options);
    ~medium();

    double now();

    //! Whether the clock is the wall's, as it is if any device asked for that.
    bool is_realtime();

    //! Waits until the clock reaches \p needed, and lets it run on to \p wanted if it
    //! can.
    double advance(double needed, double wanted);

    //! Waits until the clock reaches \p time, during which this device will send nothing.
    void idle_until(double time);

    //! Where this device's receiver has got to; empty when it is not streaming.
    void set_reader(std::optional<double> position, double lag_allowed = 0.0);

    //! Until its next set_reader(), this receiver holds the clock up only briefly.
    void mark_unread();

    //! Keeps the clock to real time until this device first sends, for up to a second.
    void expect_sending();

    //! Gives a busy host some time for that first burst. A real-time clock does not.
    void await_sending();

    //! The clock may then run to \p horizon.
    void
    transmit(emission what, const gr_complex* samples, std::size_t count, double horizon);
    void stop_sending();

    //! Moves what this device has on its way out after \p time to \p next.
    void retune(double time, const carrier& next);

    //! All that is on the air at some time between \p from and \p to.
    std::vector<heard_emission> listen(double from, double to);

private:
    struct shared;

    air_clock::member& self();

    shared_region d_region;
    shared& d_air;
};

} // namespace gr::rendezvous::virtual_usrp
