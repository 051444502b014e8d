// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/shared_region.h"

#include <gnuradio/gr_complex.h>
#include <optional>
#include <vector>

namespace gr::rendezvous::virtual_usrp {

//! Samples on the air. Times and frequencies are true ones, not any device's.
struct emission {
    int sender;
    double start;
    double period;
    double frequency;
    double amplitude;
};

struct heard_emission : emission {
    bool own;
    std::vector<gr_complex> samples;
};

/*!
 * The air that virtual devices share, and its clock.
 *
 * The clock is not the wall's. While any device is sending, it runs as fast as the
 * receivers read, but never past the end of a sender's last burst: so a slow host is
 * never late, only slow. A device that holds the clock up for longer than its patience is
 * taken to have stopped. While no one sends, the clock keeps to real time.
 */
class medium
{
public:
    //! How far the clock may get ahead of a receiver.
    static constexpr double reader_lag_seconds = 0.02;

    medium(const std::string& name, const std::string& serial, double patience_seconds);
    ~medium();

    double now();

    //! Waits until the clock reaches \p needed, and lets it run on to \p wanted if it
    //! can.
    double advance(double needed, double wanted);

    //! Waits until the clock reaches \p time, during which this device will send nothing.
    void idle_until(double time);

    //! Where this device's receiver has got to; empty when it is not streaming.
    void set_reader(std::optional<double> position);

    void transmit(emission what, const gr_complex* samples, std::size_t count);
    void stop_sending();

    //! All that is on the air at some time between \p from and \p to.
    std::vector<heard_emission> listen(double from, double to);

private:
    struct shared;

    double limit();
    void release_laggards();

    shared_region d_region;
    shared& d_air;
};

} // namespace gr::rendezvous::virtual_usrp
