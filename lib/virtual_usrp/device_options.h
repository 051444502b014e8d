// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/types/device_addr.hpp>
#include <string>

namespace gr::rendezvous::virtual_usrp {

//! What a family of USRPs can do.
struct profile {
    std::string motherboard;
    std::string daughterboard;
    double clock_rate; //!< sample rates are this over a whole number; 0 for any rate
    double max_rate;
    double max_bandwidth;
    double min_frequency;
    double max_gain_db;
    std::size_t queue_depth; //!< timed writes that may be waiting
    bool timed_lo;
    double settling_seconds;
};

//! The device arguments. docs/virtual-usrp.md says what each does.
struct device_options {
    //! \throws uhd::value_error naming the argument at fault
    explicit device_options(const uhd::device_addr_t& arguments);

    std::string serial;
    std::string air;
    profile family;
    std::uint64_t seed; //!< from the serial

    double ppm;
    double clock_offset_seconds;
    double snr_db;
    double leakage_db;
    double jam_hz;
    double patience_seconds;

    // Faults. 0 is never.
    double overflow_every_seconds;
    double stall_after_seconds;
    std::uint64_t late_every_bursts;
    std::uint64_t underflow_every_bursts;
    std::uint64_t late_every_tunes;
    bool ignore_tunes;
};

} // namespace gr::rendezvous::virtual_usrp
