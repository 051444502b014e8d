// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/beacon_format.h"

#include <gnuradio/math.h>
#include <algorithm>
#include <cmath>

namespace gr::rendezvous {

std::vector<gr_complex> chirp(int direction)
{
    // Soft edges keep the chirp's spectrum inside the channel.
    constexpr double edge_samples = 6.0;
    constexpr double centre = (chirp_samples - 1) / 2.0;
    std::vector<gr_complex> samples;
    double energy = 0.0;
    for (int n = 0; n < chirp_samples; n++) {
        const double t = n - centre;
        const double rise = std::min(1.0, (centre + 0.5 - std::abs(t)) / edge_samples);
        const double level = std::sin(GR_M_PI / 2.0 * rise);
        samples.emplace_back(std::polar(level, direction * GR_M_PI * chirp_rate * t * t));
        energy += level * level;
    }
    for (gr_complex& sample : samples) {
        sample *= static_cast<float>(std::sqrt(chirp_samples / energy));
    }
    return samples;
}

// The receiver needs the pulse at fractional times, which firdes does not give.
double root_raised_cosine(double symbols)
{
    constexpr double roll_off = 0.35;
    // The nudge steps off the formula's removable singularities.
    const double x = std::abs(symbols) + 1e-7;
    const double y = 4.0 * roll_off * x;
    return (std::sin(GR_M_PI * x * (1.0 - roll_off)) +
            y * std::cos(GR_M_PI * x * (1.0 + roll_off))) /
           (GR_M_PI * x * (1.0 - y * y));
}

double pulse(double t)
{
    return std::abs(t) > pulse_reach ? 0.0 : root_raised_cosine(t / samples_per_symbol);
}

} // namespace gr::rendezvous
