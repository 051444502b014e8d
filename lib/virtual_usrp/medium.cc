// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/medium.h"

#include <uhd/exception.hpp>
#include <algorithm>
#include <array>
#include <chrono>
#include <mutex>

namespace gr::rendezvous::virtual_usrp {
namespace {

constexpr std::size_t ring_samples = 1U << 21U;
constexpr std::size_t ring_emissions = 1U << 13U;
constexpr double endless = 1e18;

//! How long after its end an emission may still be read.
constexpr double retention_seconds = 1.5 * medium::reader_lag_seconds;

double wall_seconds()
{
    return std::chrono::duration<double>(
               std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

struct device_state {
    std::array<char, 32> serial;
    double patience_seconds;
    bool reading;
    bool sending;
    double read_position;
    double horizon; //!< all that it sends before this is known
};

struct stored_emission : emission {
    std::uint64_t first; //!< in the ring of samples
    std::uint64_t count;

    double end() const { return start + period * static_cast<double>(count); }
};

} // namespace

struct medium::shared {
    double now;
    double moved_at; //!< on the wall, when the clock last moved
    double paced_at; //!< on the wall, what the clock has caught up to
    std::array<device_state, shared_region::max_members> devices;
    std::uint64_t oldest;
    std::uint64_t emitted;
    std::uint64_t samples_emitted;
    std::array<stored_emission, ring_emissions> emissions;
    std::array<gr_complex, ring_samples> samples;

    bool anyone_sending() const
    {
        return std::any_of(
            devices.begin(), devices.end(), [](const auto& d) { return d.sending; });
    }
};

medium::medium(const std::string& name,
               const std::string& serial,
               double patience_seconds)
    : d_region(name, sizeof(shared)), d_air(*static_cast<shared*>(d_region.data()))
{
    const std::lock_guard lock(d_region);
    for (int other = 0; other < shared_region::max_members; other++) {
        if (other == d_region.member() || !d_region.is_present(other)) {
            d_air.devices[other] = {};
        } else if (serial == d_air.devices[other].serial.data()) {
            throw uhd::value_error(
                ("serial " + serial).append(" is already in use on air ").append(name));
        }
    }
    device_state& self = d_air.devices[d_region.member()];
    serial.copy(self.serial.data(), self.serial.size() - 1);
    self.patience_seconds = patience_seconds;
}

medium::~medium()
{
    const std::lock_guard lock(d_region);
    d_air.devices[d_region.member()] = {};
    d_region.notify();
}

double medium::limit()
{
    double latest = endless;
    for (const device_state& device : d_air.devices) {
        latest = std::min(
            { latest,
              device.sending ? device.horizon : endless,
              device.reading ? device.read_position + reader_lag_seconds : endless });
    }
    // Time lost to a busy host is not made up.
    const double wall = wall_seconds();
    d_air.paced_at = std::clamp(d_air.paced_at, wall - reader_lag_seconds, wall);
    return d_air.anyone_sending() ? latest
                                  : std::min(latest, d_air.now + wall - d_air.paced_at);
}

void medium::release_laggards()
{
    const double stalled = wall_seconds() - d_air.moved_at;
    for (int member = 0; stalled > 0.05 && member < shared_region::max_members;
         member++) {
        device_state& device = d_air.devices[member];
        if ((device.sending || device.reading) &&
            (stalled > device.patience_seconds || !d_region.is_present(member))) {
            device.sending &= device.horizon > d_air.now;
            device.reading &= device.read_position + reader_lag_seconds > d_air.now;
        }
    }
}

double medium::advance(double needed, double wanted)
{
    const std::lock_guard lock(d_region);
    for (;;) {
        if (const double reached = std::min(wanted, limit()); reached > d_air.now) {
            d_air.paced_at += reached - d_air.now;
            d_air.now = reached;
            d_air.moved_at = wall_seconds();
            d_region.notify();
        }
        if (d_air.now >= needed) {
            return d_air.now;
        }
        release_laggards();
        d_region.wait(d_air.anyone_sending() ? 0.02 : 0.001);
    }
}

double medium::now()
{
    std::unique_lock lock(d_region);
    // A receiver moves the clock as it needs; with none, it is moved by being read.
    if (d_air.anyone_sending() || std::any_of(d_air.devices.begin(),
                                              d_air.devices.end(),
                                              [](const auto& d) { return d.reading; })) {
        return d_air.now;
    }
    lock.unlock();
    return advance(0.0, endless);
}

void medium::idle_until(double time)
{
    {
        const std::lock_guard lock(d_region);
        double& horizon = d_air.devices[d_region.member()].horizon;
        horizon = std::max(horizon, time);
    }
    advance(time, time);
}

void medium::set_reader(std::optional<double> position)
{
    const std::lock_guard lock(d_region);
    device_state& self = d_air.devices[d_region.member()];
    self.reading = position.has_value();
    self.read_position = position.value_or(0.0);
    d_region.notify();
}

void medium::transmit(emission what, const gr_complex* samples, std::size_t count)
{
    std::unique_lock lock(d_region);
    // A full ring is the device's full buffer: wait for the oldest samples to be spent.
    for (; d_air.oldest < d_air.emitted; d_air.oldest++) {
        const stored_emission oldest = d_air.emissions[d_air.oldest % ring_emissions];
        if (oldest.end() + retention_seconds > d_air.now) {
            if (d_air.emitted - d_air.oldest < ring_emissions &&
                d_air.samples_emitted + count - oldest.first <= ring_samples) {
                break;
            }
            if (const double time = std::min(oldest.end() + retention_seconds,
                                             what.start - 16 * what.period);
                time > d_air.now) {
                lock.unlock();
                idle_until(time);
                lock.lock();
                d_air.oldest--; // looks again, as another sender may have made room
            }
        }
    }

    what.sender = d_region.member();
    const stored_emission entry{ what, d_air.samples_emitted, count };
    if (what.amplitude > 0.0) {
        const std::size_t at = entry.first % ring_samples;
        const std::size_t straight = std::min(count, ring_samples - at);
        std::copy_n(samples, straight, &d_air.samples[at]);
        std::copy(samples + straight, samples + count, d_air.samples.begin());
        d_air.samples_emitted += count;
        d_air.emissions[d_air.emitted++ % ring_emissions] = entry;
    }
    // A receiver's interpolator reaches a few samples ahead.
    device_state& self = d_air.devices[d_region.member()];
    self.horizon = std::max(self.horizon, entry.end() - 16 * what.period);
    if (!d_air.anyone_sending()) {
        d_air.moved_at = wall_seconds();
    }
    self.sending = true;
    d_region.notify();
}

void medium::stop_sending()
{
    const std::lock_guard lock(d_region);
    d_air.devices[d_region.member()].sending = false;
    d_region.notify();
}

std::vector<heard_emission> medium::listen(double from, double to)
{
    std::vector<heard_emission> heard;
    const std::lock_guard lock(d_region);
    for (std::uint64_t k = d_air.oldest; k < d_air.emitted; k++) {
        const stored_emission& entry = d_air.emissions[k % ring_emissions];
        if (entry.start < to && entry.end() > from) {
            const auto index = [&](double time) {
                return static_cast<std::uint64_t>(
                    std::clamp((time - entry.start) / entry.period,
                               0.0,
                               static_cast<double>(entry.count)));
            };
            heard_emission part{ entry, entry.sender == d_region.member(), {} };
            const std::uint64_t first = index(from);
            part.start += static_cast<double>(first) * entry.period;
            part.samples.resize(index(to) - first);
            for (std::size_t n = 0; n < part.samples.size(); n++) {
                part.samples[n] = d_air.samples[(entry.first + first + n) % ring_samples];
            }
            heard.push_back(std::move(part));
        }
    }
    return heard;
}

} // namespace gr::rendezvous::virtual_usrp
