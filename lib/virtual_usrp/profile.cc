// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/profile.h"

#include <uhd/exception.hpp>
#include <cmath>

namespace gr::rendezvous::virtual_usrp {
namespace {

uhd::meta_range_t one_of(std::initializer_list<double> values)
{
    uhd::meta_range_t all;
    all.assign(values.begin(), values.end());
    return all;
}

profile x3x0()
{
    profile family;
    family.clocks = one_of({ 184.32e6, 200e6 });
    return family;
}

profile n2x0()
{
    profile family;
    family.motherboard = "N210r4";
    family.clocks = one_of({ family.default_clock = 100e6 });
    family.rfnoc = false;
    family.least_divisor = 2;
    family.links = { gigabit };
    family.min_bandwidth = family.max_bandwidth = 40e6;
    family.queue_depth = 63;
    family.delays = { { 1.083e6, 50 }, { 5.76e6, 43 } };
    family.buffer_samples[transmit] = 262144;
    return family;
}

profile with_ad9361()
{
    profile family;
    family.antennas = { { { "RX2", "TX/RX" }, { "TX/RX" } } };
    family.has_ad9361 = true;
    family.default_clock = 16e6;
    family.clocks = uhd::meta_range_t(220e3, 61.44e6);
    family.min_frequency = 70e6;
    family.max_gain_db = { 76.0, 89.75 };
    family.timed_lo = false;
    family.settling_seconds = 2e-3;
    family.locks_to_internal = false;
    family.delays = { { 1.083e6, 67 },  { 1.92e6, 57 },  { 3.84e6, 60 },  { 5.76e6, 92 },
                      { 11.52e6, 120 }, { 15.36e6, 80 }, { 23.04e6, 160 } };
    return family;
}

profile b2xx()
{
    profile family = with_ad9361();
    family.motherboard = "B210";
    family.frontends = { "FE-RX2", "FE-TX2" };
    family.clock_choice = clocking::follows_rate;
    family.rfnoc = false;
    family.min_bandwidth = 200e3;
    family.max_bandwidth = 56e6;
    family.links = { usb3, usb2 };
    family.queue_depth = 2;
    family.buffer_samples = {};
    return family;
}

profile e320()
{
    profile family = with_ad9361();
    family.motherboard = "e320";
    family.frontends = { "E3xx", "E3xx" };
    family.clock_choice = clocking::at_any_time;
    family.min_bandwidth = 20e6;
    family.max_bandwidth = 40e6;
    return family;
}

profile n310()
{
    profile family;
    family.motherboard = "n310";
    family.frontends = { "Magnesium", "Magnesium" };
    family.antennas = { { { "RX2", "TX/RX", "CAL", "LOCAL" }, { "TX/RX" } } };
    family.default_clock = 125e6;
    family.clocks = one_of({ 122.88e6, 125e6, 153.6e6 });
    family.clock_choice = clocking::at_any_time;
    family.min_frequency = 1e6;
    family.min_bandwidth = 20e6;
    family.max_bandwidth = 100e6;
    family.bandwidth_reinitialises = true;
    family.max_gain_db = { 75.0, 65.0 };
    family.timed_lo = false;
    family.settling_seconds = 2e-3;
    return family;
}

profile n320()
{
    profile family;
    family.motherboard = "n320";
    family.frontends = { "Rhodium", "Rhodium" };
    family.antennas = { { { "RX2", "TX/RX", "CAL", "TERM" },
                          { "TX/RX", "CAL", "TERM" } } };
    family.default_clock = 245.76e6;
    family.clocks = one_of({ 200e6, 245.76e6, 250e6 });
    family.clock_choice = clocking::at_any_time;
    family.min_frequency = 1e6;
    family.min_bandwidth = family.max_bandwidth = 250e6;
    family.syncs_lo_phase = false;
    family.max_gain_db = { 60.0, 60.0 };
    return family;
}

profile x410()
{
    profile family;
    family.motherboard = "x410";
    family.frontends = { "ZBX", "ZBX" };
    family.antennas = { { { "RX1", "TX/RX0", "CAL_LOOPBACK", "TERMINATION" },
                          { "TX/RX0", "CAL_LOOPBACK" } } };
    family.antenna_aliases = { { "TX/RX", "TX/RX0" }, { "RX2", "RX1" } };
    family.default_clock = 245.76e6;
    family.clocks = one_of({ 245.76e6, 250e6 });
    family.min_frequency = 1e6;
    family.max_frequency = 8e9;
    family.min_bandwidth = family.max_bandwidth = 400e6;
    family.max_gain_db = { 60.0, 60.0 };
    family.timed_dsp = family.timed_lo = false;
    family.settling_seconds = 2e-3;
    return family;
}

} // namespace

// A CIC filter of limited length, and up to two half-band filters.
std::vector<int> profile::divisors() const
{
    const int longest = rfnoc ? 255 : 128;
    std::vector<int> valid;
    for (int divisor = 4 * longest; divisor >= least_divisor; divisor--) {
        if (divisor % (divisor > 2 * longest ? 4 : divisor > longest ? 2 : 1) == 0) {
            valid.push_back(divisor);
        }
    }
    return valid;
}

double profile::delay_samples(double rate) const
{
    const auto above = delays.lower_bound(rate);
    if (above == delays.begin()) {
        return above->second;
    }
    const auto below = std::prev(above);
    if (above == delays.end()) {
        return below->second;
    }
    return below->second + (above->second - below->second) * (rate - below->first) /
                               (above->first - below->first);
}

profile find_profile(const std::string& name)
{
    const std::map<std::string, profile (*)()> families{
        { "b2xx", b2xx }, { "n2x0", n2x0 }, { "x3x0", x3x0 }, { "n310", n310 },
        { "n320", n320 }, { "e320", e320 }, { "x410", x410 }
    };
    const auto found = families.find(name);
    if (found == families.end()) {
        throw uhd::value_error(
            "profile must be b2xx, n2x0, x3x0, n310, n320, e320 or x410");
    }
    return found->second();
}

} // namespace gr::rendezvous::virtual_usrp
