// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/clock_tree.h"
#include "virtual_usrp/medium.h"
#include "virtual_usrp/report_queue.h"
#include "virtual_usrp/usb_memory.h"

#include <uhd/types/time_spec.hpp>
#include <array>
#include <atomic>
#include <deque>
#include <map>
#include <mutex>

namespace gr::rendezvous::virtual_usrp {

//! How one direction is tuned, from some time until the next change.
struct tuning {
    double lo_hz = 0.0;
    double dsp_hz = 0.0; //!< added to the LO
    double settled_at = 0.0;
    double until = endless;
};

//! One device's clock, command queue and settings. Times are the air's unless typed as
//! UHD's.
class radio
{
public:
    explicit radio(const device_options& given);

    const device_options options;
    const usb_memory frames;
    medium air;
    clock_tree clocks;
    std::array<std::atomic<double>, 2> gain_db{};
    std::array<std::atomic<bool>, 2> on_antenna{ true, true }; //!< not a calibration port
    std::array<std::atomic<int>, 2> streamers{};
    //! An AD9361 stops cancelling its receiver's image when it calibrates its
    //! transmitter.
    std::atomic<bool> has_image;
    //! A B2xx or N2x0 has just this one, which all its sinks draw on.
    const std::shared_ptr<report_queue> reports = std::make_shared<report_queue>();

    //! The device's oscillator over a true one.
    double pace() const { return 1.0 + options.ppm * 1e-6; }

    //! The gain as an amplitude, which is 1 in the middle of its range.
    double gain(direction way) const;

    uhd::time_spec_t device_time(double air_time) const;
    double air_time(const uhd::time_spec_t& time) const;
    void set_time(const uhd::time_spec_t& time, double at_air_time);

    //! Applies to every later write; 0 means at once.
    void set_command_time(const uhd::time_spec_t& time);

    //! Blocks while the command queue is full.
    void write_lo(direction way, double hz);
    void write_dsp(direction way, double hz);

    //! Loses the LOs and the gains of both directions, and tells the host nothing.
    void reinitialise();

    //! Tunes act at the antenna, so \p time is there.
    tuning tuning_at(direction way, double time) const;
    carrier carrier_at(double time) const;

    //! When the last tune that was made late ran. The host was late for what followed
    //! too.
    double late_tune_at() const;

private:
    void write(direction way, bool is_lo, double hz);
    //! Returns when the first of the writes runs.
    double enqueue(std::unique_lock<std::mutex>& lock, double due, int writes);

    mutable std::mutex d_mutex;
    uhd::time_spec_t d_epoch; //!< the device's time when the air's is 0
    uhd::time_spec_t d_command_time;
    std::deque<double> d_queue; //!< when each waiting write will run
    std::array<std::map<double, tuning>, 2> d_tunings;
    std::uint64_t d_timed_writes = 0;
    double d_late_tune_at = 0.0;
};

} // namespace gr::rendezvous::virtual_usrp
