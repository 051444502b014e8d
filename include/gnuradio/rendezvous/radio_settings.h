// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::rendezvous {

//! How a radio changes channel.
enum class hop_mode {
    baseband, //!< one wide stream, which the host mixes and filters
    dsp,      //!< a fixed LO, and timed retunes of the DDC and DUC
    lo,       //!< timed retunes of the LO, which needs a guard to settle in
};

//! Where a radio's channels are, and how it gets from one to another.
struct RENDEZVOUS_API radio_settings {
    //! The centre of each channel, in Hz, at least one sample_rate apart.
    std::vector<double> frequencies;
    //! How the radio changes channel.
    hop_mode hop = hop_mode::baseband;
    //! The sample rate of one channel. It must equal node_settings::sample_rate.
    double sample_rate = 1e6;
    //! Baseband hopping only: the device's rate over sample_rate. 0 picks the least that
    //! covers the channels and that common devices can make.
    std::int64_t decimation = 0;
    //! Fixes the channel states that are imposed on the link. Both radios need the same
    //! seed.
    std::uint64_t seed = 1;
    //! The run fails if the device delivers nothing for this long.
    double stall_seconds = 5.0;
    //! Any text about the device and its settings, for the log.
    std::string device;
    //! A USRP's master clock, in Hz, or 0 if it is not known. Given it, device_rate() is
    //! one that the device can make, and the droop of its filters is evened out.
    double clock_rate = 0.0;

    //! The sample rate to set the device to.
    //! \throws std::invalid_argument if no rate covers the channels
    double device_rate() const;
    //! The frequency to set the device to, in Hz. For baseband and DSP hopping this is
    //! the LO's frequency, placed so that the DC spike misses every channel.
    double device_frequency() const;

    //! The band about device_frequency() that the device must pass.
    double span() const;

    //! Checks the settings.
    //! \throws std::invalid_argument naming the first setting at fault
    void validate() const;
};

} // namespace gr::rendezvous
