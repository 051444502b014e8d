// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/stream_layout.h"

#include "model/checks.h"

#include <gnuradio/math.h>
#include <boost/math/special_functions/sinc.hpp>
#include <algorithm>

namespace gr::rendezvous {
namespace {

// A USRP divides its clock with a fourth-order CIC filter and then with half-band
// filters. Behind two of those, the CIC filter droops by less than half a dB.
double passed_by_cic(double frequency, long divisor)
{
    if (divisor % 4 == 0) {
        return 1.0;
    }
    const auto length = static_cast<double>(divisor % 2 == 0 ? divisor / 2 : divisor);
    const double angle = GR_M_PI * frequency / static_cast<double>(divisor);
    return std::pow(boost::math::sinc_pi(length * angle) / boost::math::sinc_pi(angle),
                    4);
}

} // namespace

stream_layout::stream_layout(const radio_settings& settings, double device_rate)
    : d_rate(device_rate), d_ratio(device_rate / settings.sample_rate)
{
    const bool in_baseband = settings.hop == hop_mode::baseband;
    // A device may come out a little below the rate that it was asked for.
    const double least =
        in_baseband ? settings.span() / 0.85 : 0.98 * settings.sample_rate;
    if (!(device_rate >= least && d_ratio <= 1024)) {
        reject("device_rate",
               "the device runs at " + show(device_rate / 1e6) +
                   " MS/s, and these channels need " +
                   show(settings.device_rate() / 1e6));
    }
    if (std::abs(d_ratio / std::round(d_ratio) - 1.0) < 1e-12) {
        d_ratio = std::round(d_ratio);
    }
    const double centre = settings.device_frequency();
    for (const double frequency : settings.frequencies) {
        d_offsets.push_back(in_baseband ? (frequency - centre) / device_rate : 0.0);
        d_passed.push_back(static_cast<float>(passed_by_cic(
            d_offsets.back(), std::lround(settings.clock_rate / device_rate))));
        d_least = std::min(d_least, d_passed.back());
    }
}

} // namespace gr::rendezvous
