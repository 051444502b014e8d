// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/device_time.h"
#include "radio/radio_timing.h"
#include "slots/radio_report.h"

#include <gnuradio/rendezvous/summary.h>
#include <atomic>
#include <mutex>

namespace gr::rendezvous {

//! A value that several threads read and write.
template <class T>
class shared_value
{
public:
    template <class Function>
    auto with(Function use)
    {
        const std::lock_guard lock(d_mutex);
        return use(d_value);
    }

    T get()
    {
        return with([](const T& value) { return value; });
    }

private:
    std::mutex d_mutex;
    T d_value{};
};

//! Ties the node's sample count to the device's time.
struct clock_reading {
    device_time origin; //!< of the node's sample 0
    double device_rate;
    std::int64_t received; //!< the device's time is at least that of this sample
    std::optional<sample_range> lost; //!< in the last overflow
};

//! What a radio has learnt of itself.
struct radio_findings {
    sounding_result sounded;
    radio_timing timing;
    std::map<fault, std::uint64_t> faults;
    std::uint64_t burst_reports = 0;
    std::int64_t guard_needed = 0; //!< if the node's is too short
    double seconds = 0.0;          //!< of the device's, since the node's first sample
    double backlog_seconds = 0.0;  //!< the most by which the host has been behind
    double wall_lag_seconds = 0.0; //!< by which the device's clock has lost on the wall's
    bool has_stalled = false;
    float peak = 0.0F;         //!< of I and Q
    std::uint64_t clipped = 0; //!< those at full scale, but for the node's own beacons
};

//! What the two directions of a radio share.
struct radio_state {
    radio_state(radio_settings given, bool is_thorough, std::uint64_t key)
        : settings(std::move(given)),
          thorough(is_thorough),
          sounds_second(key % 2 != 0),
          script(settings, is_thorough, key)
    {
    }

    const radio_settings settings;
    const bool thorough;
    const bool sounds_second; //!< two radios that start together take turns
    const sounding script;
    shared_value<std::optional<clock_reading>> clock; //!< empty until samples arrive
    shared_value<radio_findings> findings;
    std::atomic<bool> running{ false };

    //! Faults before the first slot spoil no trial.
    void count(const radio_report& report)
    {
        if (report.kind && report.span.end > 0) {
            findings.with([&](radio_findings& found) {
                found.faults[*report.kind] += report.count;
            });
        }
    }
};

} // namespace gr::rendezvous
