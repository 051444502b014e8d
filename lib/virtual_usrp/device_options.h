// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/profile.h"

#include <uhd/types/device_addr.hpp>
#include <optional>

namespace gr::rendezvous::virtual_usrp {

struct primary_options {
    double frequency;
    double on_seconds; //!< on average
    double off_seconds;
    double width;
    double amplitude; //!< over the peer's
};

//! The device arguments. docs/virtual-usrp.md says what each does.
struct device_options {
    //! \throws uhd::value_error naming the argument at fault
    explicit device_options(const uhd::device_addr_t& arguments);

    std::string serial;
    std::string air;
    profile family;
    host_link link;
    std::uint64_t seed; //!< from the serial

    std::optional<double> master_clock_rate;
    std::optional<double> latency_seconds; //!< in place of the profile's
    std::array<double, 2> buffer_samples{};
    double usb_bytes = 0.0; //!< of the receive frames, which a B2xx submits as it opens
    double usbfs_bytes;     //!< allowed for all devices together; 0 for no limit
    bool realtime;

    double ppm;
    double clock_offset_seconds;
    double snr_db;
    double leakage_db;
    double jam_hz;
    std::vector<primary_options> primary_users; //!< with the jammer's noise
    std::uint64_t primary_seed;
    double patience_seconds;
    double settling_seconds;

    // Faults. 0 is never.
    double overflow_every_seconds;
    double stall_after_seconds;
    double slow_start_seconds;
    std::string failing_start; //!< no, rx, tx or stream
    std::uint64_t late_every_bursts;
    std::uint64_t underflow_every_bursts;
    std::uint64_t late_every_tunes;
    bool ignore_tunes;
    bool never_locks;
    bool no_reports;
    double loss; //!< the share of bursts that silently fail
};

} // namespace gr::rendezvous::virtual_usrp
