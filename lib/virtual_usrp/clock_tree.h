// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/device_options.h"

#include <atomic>

namespace gr::rendezvous::virtual_usrp {

//! A device's reference, its master clock, and the sample rates divided from that.
class clock_tree
{
public:
    explicit clock_tree(const device_options& options);

    double master() const { return d_master; }
    int divisor(direction way) const { return d_divisors[way]; }
    double rate(direction way) const { return d_master / d_divisors[way]; }
    uhd::meta_range_t rates() const;

    //! Both take the nearest value that the device can make.
    void set_master(double hz);
    void set_rate(direction way, double hz);

    //! The part of the delay from TX to RX timestamps that lies in one direction.
    double delay_seconds(direction way) const;

    void set_reference(bool external);

    //! Until it is, the LOs are adrift.
    bool is_steady() const;

    //! What the sensor ref_locked says.
    bool is_locked() const;

private:
    void divide();

    const device_options& d_options;
    std::atomic<double> d_master;
    bool d_follows_rate;
    std::array<double, 2> d_wanted{};
    std::array<std::atomic<int>, 2> d_divisors{};
    std::atomic<bool> d_external{ false };
    std::atomic<double> d_steady_at{ 0.0 }; //!< on the wall
};

} // namespace gr::rendezvous::virtual_usrp
