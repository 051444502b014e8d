// SPDX-License-Identifier: GPL-3.0-or-later
#include "slots/settings_fields.h"

#include <gnuradio/rendezvous/radio_settings.h>
#include <algorithm>
#include <cmath>

namespace gr::rendezvous {
namespace {

// As shares of a sample rate: a beacon with its carrier offset, and what a device's
// decimation filter passes.
constexpr double beacon_band = 0.75;
constexpr double usable_band = 0.8;

std::vector<double> ascending(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return values;
}

//! In ascending order, the rates from \p least up that every USRP can divide from
//! \p clock. An odd divisor has no half-band filter, so it droops and sends images.
std::vector<double> divided_rates(double clock, double least, bool even_only)
{
    std::vector<double> rates;
    for (int divisor = 512; divisor >= 1; divisor--) {
        const int multiple = divisor > 256 ? 4 : divisor > 128 || even_only ? 2 : 1;
        if ((divisor % multiple == 0 || divisor == 1) &&
            clock / divisor >= least * (1.0 - 1e-9)) {
            rates.push_back(clock / divisor);
        }
    }
    return rates;
}

double rate_from_clock(const radio_settings& settings)
{
    const double channel = settings.sample_rate;
    const auto is_multiple = [](double a, double b) {
        return std::abs(a / b - std::round(a / b)) < 1e-9;
    };
    const bool in_baseband = settings.hop == hop_mode::baseband;
    if (!in_baseband && is_multiple(settings.clock_rate, 4 * channel) &&
        settings.clock_rate <= 512 * channel) {
        return channel;
    }
    // A single channel in twice its width stays clear of the droop.
    const bool chosen = in_baseband && settings.decimation > 0;
    const double least =
        chosen        ? static_cast<double>(settings.decimation) * channel
        : in_baseband ? settings.span() / usable_band
                      : std::min(2 * channel, std::max(channel, settings.clock_rate));
    const auto rates = divided_rates(settings.clock_rate, least, !chosen);
    if (rates.empty()) {
        reject(chosen        ? "decimation"
               : in_baseband ? "hop"
                             : "sample_rate",
               "needs " + show(least / 1e6) + " MS/s, and the device's clock is " +
                   show(settings.clock_rate / 1e6) + " MHz");
    }
    // Resampling costs the host about as much as a stream a third wider.
    for (const double rate : rates) {
        if (!chosen && rate <= std::max(1.3 * rates.front(), 4 * channel) &&
            is_multiple(rate, channel)) {
            return rate;
        }
    }
    return rates.front();
}

} // namespace

double radio_settings::device_frequency() const
{
    if (hop == hop_mode::lo) {
        return frequencies.at(0);
    }
    const auto sorted = ascending(frequencies);
    const double middle = (sorted.at(0) + sorted.back()) / 2.0;
    const auto above = std::upper_bound(sorted.begin() + 1, sorted.end() - 1, middle);
    return std::clamp(middle,
                      std::min(above[-1] + sample_rate / 2, *above - sample_rate / 2),
                      *above - sample_rate / 2);
}

double radio_settings::span() const
{
    if (hop == hop_mode::lo) {
        return 3.0 * sample_rate; // the channel sits beside the LO
    }
    const auto [lowest, highest] =
        std::minmax_element(frequencies.begin(), frequencies.end());
    const double centre = device_frequency();
    return 2.0 * std::max(centre - *lowest, *highest - centre) +
           beacon_band * sample_rate;
}

double radio_settings::device_rate() const
{
    if (clock_rate > 0.0) {
        return rate_from_clock(*this);
    }
    if (hop != hop_mode::baseband) {
        return sample_rate;
    }
    if (decimation > 0) {
        return static_cast<double>(decimation) * sample_rate;
    }
    // These divide the master clocks of the N2x0 and the X3x0.
    const double needed = span() / usable_band / sample_rate;
    for (const double factor : { 4, 5, 10, 20, 25, 50, 100, 200 }) {
        if (factor >= needed) {
            return factor * sample_rate;
        }
    }
    reject("hop",
           "the channels span " + show(span() / 1e6) +
               " MHz, too wide for one stream; use fewer or closer channels");
}

void radio_settings::validate() const
{
    checked_channels("frequencies", static_cast<std::int64_t>(frequencies.size()));
    check_ranges(*this);
    for (const double frequency : frequencies) {
        check_range("frequencies", frequency, sample_rate, 1e12);
    }
    const auto sorted = ascending(frequencies);
    if (std::adjacent_find(sorted.begin(), sorted.end(), [this](double a, double b) {
            return b - a < 0.999 * sample_rate;
        }) != sorted.end()) {
        reject("frequencies",
               "channels must be at least the sample rate, " + show(sample_rate) +
                   " Hz, apart");
    }
    // What to do about channels too wide for any stream depends on the device.
    if (hop == hop_mode::baseband && decimation > 0 &&
        span() > usable_band * static_cast<double>(decimation) * sample_rate) {
        reject("decimation",
               "must be at least " + show(std::ceil(span() / usable_band / sample_rate)) +
                   " to cover these channels");
    }
}

} // namespace gr::rendezvous
