// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/radio.h"

#include <cmath>

namespace gr::rendezvous::virtual_usrp {

radio::radio(const device_options& given)
    : options(given),
      frames(options),
      air(options),
      clocks(options),
      has_image(options.family.has_ad9361),
      d_epoch(given.clock_offset_seconds - air.now() * pace())
{
    for (auto& history : d_tunings) {
        history[-1.0] = {};
    }
}

double radio::gain(direction way) const
{
    return std::pow(10.0, (gain_db[way] - options.family.max_gain_db[way] / 2.0) / 20.0);
}

uhd::time_spec_t radio::device_time(double air_time) const
{
    const std::lock_guard lock(d_mutex);
    return d_epoch + air_time * pace();
}

double radio::air_time(const uhd::time_spec_t& time) const
{
    const std::lock_guard lock(d_mutex);
    return (time - d_epoch).get_real_secs() / pace();
}

void radio::set_time(const uhd::time_spec_t& time, double at_air_time)
{
    const std::lock_guard lock(d_mutex);
    d_epoch = time - uhd::time_spec_t(at_air_time * pace());
}

void radio::set_command_time(const uhd::time_spec_t& time)
{
    const std::lock_guard lock(d_mutex);
    d_command_time = time;
}

void radio::write_lo(direction way, double hz) { write(way, true, hz); }

// UHD's DSP frequency has opposite signs in the two directions.
void radio::write_dsp(direction way, double hz)
{
    write(way, false, way == transmit ? hz : -hz);
}

// The queue runs in order, and a late command runs at once with no report.
double radio::enqueue(std::unique_lock<std::mutex>& lock, double due, int writes)
{
    double now = air.now();
    for (; !d_queue.empty() && (d_queue.front() <= now ||
                                d_queue.size() + writes > options.family.queue_depth);
         now = air.now()) {
        const double next = d_queue.front();
        d_queue.pop_front();
        lock.unlock();
        air.idle_until(next);
        lock.lock();
    }
    const double when = std::max({ now, due, d_queue.empty() ? now : d_queue.back() });
    d_queue.insert(d_queue.end(), writes, when);
    return when;
}

void radio::write(direction way, bool is_lo, double hz)
{
    constexpr int ubx_tune_writes = 6;
    constexpr int ubx_sync_writes = 8;
    constexpr double ubx_sync_delay = 400e-6;
    constexpr double injected_delay = 1e-3;
    std::unique_lock lock(d_mutex);
    const bool timed = d_command_time != uhd::time_spec_t(0.0);
    if (timed && options.ignore_tunes) {
        return;
    }
    double when = air.now();
    if (is_lo ? options.family.timed_lo : options.family.timed_dsp) {
        double due = timed ? (d_command_time - d_epoch).get_real_secs() / pace() : when;
        if (timed && options.late_every_tunes != 0 &&
            ++d_timed_writes % options.late_every_tunes == 0) {
            d_late_tune_at = due += injected_delay;
        }
        const bool syncs = is_lo && timed && options.family.syncs_lo_phase;
        when = enqueue(lock, due, syncs ? ubx_tune_writes : 1);
        if (syncs) {
            enqueue(lock, due + ubx_sync_delay, ubx_sync_writes);
        }
    }

    auto& history = d_tunings[way];
    auto entry =
        history.emplace(when, std::prev(history.upper_bound(when))->second).first;
    for (; entry != history.end(); ++entry) {
        (is_lo ? entry->second.lo_hz : entry->second.dsp_hz) = hz;
        if (is_lo) {
            entry->second.settled_at = when + options.settling_seconds;
        }
    }
    const double forgotten = air.now() - 1.0;
    while (history.size() > 1 && std::next(history.begin())->first < forgotten) {
        history.erase(history.begin());
    }
    lock.unlock();
    if (way == transmit) {
        air.retune(when, carrier_at(when));
    }
}

void radio::reinitialise()
{
    constexpr double power_on_hz = 2.5e9;
    for (const direction way : { receive, transmit }) {
        write_lo(way, power_on_hz);
        gain_db[way] = 0.0;
    }
}

tuning radio::tuning_at(direction way, double time) const
{
    const std::lock_guard lock(d_mutex);
    const auto& history = d_tunings[way];
    const auto next = history.upper_bound(std::max(time, history.begin()->first));
    tuning result = std::prev(next)->second;
    if (next != history.end()) {
        result.until = next->first;
    }
    return result;
}

// Nothing is radiated while the LO settles.
carrier radio::carrier_at(double time) const
{
    const tuning tuned = tuning_at(transmit, time);
    return { (tuned.lo_hz + tuned.dsp_hz) * pace(),
             std::max(time, tuned.settled_at),
             tuned.until };
}

double radio::late_tune_at() const
{
    const std::lock_guard lock(d_mutex);
    return d_late_tune_at;
}

} // namespace gr::rendezvous::virtual_usrp
