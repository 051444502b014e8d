// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/medium.h"

#include <uhd/exception.hpp>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <mutex>
#include <thread>

namespace gr::rendezvous::virtual_usrp {
namespace {

// Two airs must fit in a container's /dev/shm, which is 64 MiB by default.
constexpr std::size_t ring_samples = 3U << 20U;
constexpr std::size_t ring_emissions = 1U << 13U;

struct stored_emission : emission {
    std::uint64_t first; //!< in the ring of samples
    std::uint64_t count;

    double end() const { return start + period * static_cast<double>(count); }

    std::size_t index_at(double time) const
    {
        return static_cast<std::size_t>(std::clamp(
            std::round((time - start) / period), 0.0, static_cast<double>(count)));
    }
};

} // namespace

struct medium::shared {
    air_clock clock;
    std::array<std::array<char, 32>, shared_region::max_members> serials;
    std::uint64_t oldest;
    std::uint64_t emitted;
    std::uint64_t samples_emitted;
    std::array<stored_emission, ring_emissions> emissions;
    std::array<gr_complex, ring_samples> samples;
};

medium::medium(const device_options& options)
    : d_region(options.air, sizeof(shared)), d_air(*static_cast<shared*>(d_region.data()))
{
    const std::lock_guard lock(d_region);
    for (int other = 0; other < shared_region::max_members; other++) {
        if (other == d_region.member() || !d_region.is_present(other)) {
            d_air.clock.members[other] = {};
            d_air.serials[other] = {};
        } else if (options.serial == d_air.serials[other].data()) {
            throw uhd::value_error("serial " + options.serial +
                                   " is already in use on air " + options.air);
        }
    }
    auto& serial = d_air.serials[d_region.member()];
    options.serial.copy(serial.data(), serial.size() - 1);
    self().patience_seconds = options.patience_seconds;
    if (options.realtime && !d_air.clock.any(&air_clock::member::realtime)) {
        d_air.clock.paced_at = wall_seconds();
    }
    self().realtime = options.realtime;
}

medium::~medium()
{
    const std::lock_guard lock(d_region);
    self() = {};
    d_air.serials[d_region.member()] = {};
    d_region.notify();
}

air_clock::member& medium::self() { return d_air.clock.members[d_region.member()]; }

bool medium::is_realtime()
{
    const std::lock_guard lock(d_region);
    return d_air.clock.any(&air_clock::member::realtime);
}

double medium::advance(double needed, double wanted)
{
    std::unique_lock lock(d_region);
    air_clock& clock = d_air.clock;
    for (;;) {
        if (clock.run_to(wanted)) {
            d_region.notify();
        }
        if (clock.now >= needed) {
            return clock.now;
        }
        if (clock.any(&air_clock::member::realtime)) {
            const std::chrono::duration<double> left(needed - clock.now);
            lock.unlock();
            std::this_thread::sleep_for(left);
            lock.lock();
        } else {
            clock.release_laggards(d_region);
            d_region.wait(0.001);
        }
    }
}

double medium::now()
{
    const std::lock_guard lock(d_region);
    // A receiver moves the clock as it needs; with none, it is moved by being read.
    air_clock& clock = d_air.clock;
    if (clock.any(&air_clock::member::realtime) ||
        !(clock.any(&air_clock::member::sending) ||
          clock.any(&air_clock::member::reading))) {
        clock.run_to(endless);
    }
    return clock.now;
}

void medium::idle_until(double time)
{
    {
        const std::lock_guard lock(d_region);
        self().horizon = std::max(self().horizon, time);
    }
    advance(time, time);
}

void medium::set_reader(std::optional<double> position, double lag_allowed)
{
    const std::lock_guard lock(d_region);
    self().reading = position.has_value();
    self().unread = false;
    self().read_position = position.value_or(0.0);
    self().lag_allowed = lag_allowed;
    d_region.notify();
}

void medium::mark_unread()
{
    const std::lock_guard lock(d_region);
    self().unread = true;
}

void medium::expect_sending()
{
    const std::lock_guard lock(d_region);
    self().expected_until = d_air.clock.now + 1.0;
}

void medium::await_sending()
{
    const std::lock_guard lock(d_region);
    const double end = wall_seconds() + std::min(self().patience_seconds / 2, 2.0);
    while (self().expected_until > d_air.clock.now && !self().sending &&
           !d_air.clock.any(&air_clock::member::realtime) && wall_seconds() < end) {
        d_region.wait(0.001);
    }
}

void medium::transmit(emission what,
                      const gr_complex* samples,
                      std::size_t count,
                      double horizon)
{
    std::unique_lock lock(d_region);
    air_clock& clock = d_air.clock;
    // A full ring is the device's full buffer: wait for the oldest samples to be spent.
    for (; d_air.oldest < d_air.emitted; d_air.oldest++) {
        const stored_emission oldest = d_air.emissions[d_air.oldest % ring_emissions];
        if (const double left = oldest.end() - clock.spent_before(); left > 0.0) {
            if (d_air.emitted - d_air.oldest < ring_emissions &&
                d_air.samples_emitted + count - oldest.first <= ring_samples) {
                break;
            }
            if (const double time = std::min(clock.now + left,
                                             what.start - air_clock::reader_lag_seconds);
                time > clock.now) {
                lock.unlock();
                idle_until(time);
                lock.lock();
                d_air.oldest--; // looks again, as another sender may have made room
            }
        }
    }

    what.sender = d_region.member();
    if (what.amplitude > 0.0 && count > 0) {
        const stored_emission entry{ what, d_air.samples_emitted, count };
        const std::size_t at = entry.first % ring_samples;
        const std::size_t straight = std::min(count, ring_samples - at);
        std::copy_n(samples, straight, &d_air.samples[at]);
        std::copy(samples + straight, samples + count, d_air.samples.begin());
        d_air.samples_emitted += count;
        d_air.emissions[d_air.emitted++ % ring_emissions] = entry;
    }
    self().horizon = std::max(self().horizon, horizon);
    if (!clock.any(&air_clock::member::sending)) {
        clock.moved_at = wall_seconds();
    }
    self().sending = true;
    self().expected_until = 0.0;
    d_region.notify();
}

void medium::stop_sending()
{
    const std::lock_guard lock(d_region);
    self().sending = false;
    self().expected_until = 0.0;
    d_region.notify();
}

void medium::retune(double time, const carrier& next)
{
    const std::lock_guard lock(d_region);
    for (std::uint64_t k = d_air.oldest; k < d_air.emitted; k++) {
        stored_emission& entry = d_air.emissions[k % ring_emissions];
        if (entry.sender == d_region.member() && entry.end() > time) {
            auto& [before, after] = entry.carriers;
            if (after.from < time) {
                before = after;
            }
            before.until = std::min(before.until, time);
            after = next;
        }
    }
}

std::vector<heard_emission> medium::listen(double from, double to)
{
    std::vector<heard_emission> heard;
    const std::lock_guard lock(d_region);
    for (std::uint64_t k = d_air.oldest; k < d_air.emitted; k++) {
        const stored_emission& entry = d_air.emissions[k % ring_emissions];
        if (entry.start >= to || entry.end() <= from) {
            continue;
        }
        for (const carrier& part : entry.carriers) {
            const std::size_t first = entry.index_at(std::max(from, part.from));
            const std::size_t end = entry.index_at(std::min(to, part.until));
            if (first >= end) {
                continue;
            }
            const std::size_t at = (entry.first + first) % ring_samples;
            const std::size_t straight = std::min(end - first, ring_samples - at);
            const gr_complex* ring = d_air.samples.data();
            std::vector<gr_complex> samples(ring + at, ring + at + straight);
            samples.insert(samples.end(), ring, ring + (end - first - straight));
            heard.push_back({ entry.sender == d_region.member(),
                              entry.start + static_cast<double>(first) * entry.period,
                              entry.period,
                              entry.amplitude,
                              entry.divisor,
                              part.frequency,
                              std::move(samples) });
        }
    }
    return heard;
}

} // namespace gr::rendezvous::virtual_usrp
