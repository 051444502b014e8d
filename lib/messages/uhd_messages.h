// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/device_time.h"

#include <gnuradio/rendezvous/radio_settings.h>
#include <gnuradio/rendezvous/summary.h>
#include <pmt/pmt.h>

// The forms in which gr-uhd gives and takes times, tunes and reports.
namespace gr::rendezvous::message {

//! An rx_time or tx_time tag: a tuple. A command's time is a pair instead.
pmt::pmt_t encode_time(const device_time& time);
device_time parse_time(const pmt::pmt_t& tag);

//! A timed hop. \p direction is "RX" or "TX"; without one gr-uhd may drop the command.
pmt::pmt_t encode_tune(const radio_settings& settings,
                       std::uint32_t channel,
                       const device_time& time,
                       const char* direction);

struct burst_report {
    std::optional<device_time> time;
    std::optional<fault> problem; //!< empty for a burst that was sent
};
burst_report parse_burst_report(const pmt::pmt_t& message);

} // namespace gr::rendezvous::message
