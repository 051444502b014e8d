// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/types/ranges.hpp>
#include <array>
#include <map>
#include <string>
#include <vector>

namespace gr::rendezvous::virtual_usrp {

enum direction { receive, transmit };

//! When a device's master clock can be chosen.
enum class clocking {
    at_opening,   //!< only by the argument master_clock_rate
    at_any_time,  //!< by set_master_clock_rate() too
    follows_rate, //!< the same, and until then it suits itself to the sample rate
};

//! What a family of USRPs does. docs/virtual-usrp.md says where each value comes from.
//! The defaults are the X310's, with a UBX.
struct profile {
    std::string motherboard = "X310";
    std::array<std::string, 2> frontends{ "UBX RX", "UBX TX" };
    std::array<std::vector<std::string>, 2> antennas{ { { "RX2", "TX/RX", "CAL" },
                                                        { "TX/RX", "CAL" } } };
    std::map<std::string, std::string> antenna_aliases;

    double default_clock = 200e6;
    uhd::meta_range_t clocks;
    clocking clock_choice = clocking::at_opening;
    bool rfnoc = true;
    int least_divisor = 1;
    double link_rate = 1e9; //!< above this sample rate the receiver overflows

    double min_frequency = 10e6;
    double max_frequency = 6e9;
    double min_bandwidth = 160e6;
    double max_bandwidth = 160e6;
    bool bandwidth_reinitialises = false;
    std::array<double, 2> max_gain_db{ 31.5, 31.5 };

    std::size_t queue_depth = 32; //!< timed writes that may be waiting
    bool timed_dsp = true;
    bool timed_lo = true;
    double settling_seconds = 400e-6;
    bool locks_to_internal = true; //!< false where ref_locked speaks of an external one

    //! The delay from a TX timestamp to the RX timestamp, in samples, by sample rate.
    std::map<double, double> delays{ { 1.083e6, 62 }, { 1.92e6, 45 } };
    //! What the host and the device can hold, in samples; 0 where USB frames decide.
    std::array<double, 2> buffer_samples{ 625e3, 131072 };

    //! The numbers by which it can divide its clock, in descending order.
    std::vector<int> divisors() const;

    double delay_samples(double rate) const;

    //! How long reception stays off after an overflow.
    double recovery_seconds() const { return rfnoc ? 0.05 : 0.0; }
};

//! \throws uhd::value_error
profile find_profile(const std::string& name);

} // namespace gr::rendezvous::virtual_usrp
