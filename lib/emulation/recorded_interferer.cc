// SPDX-License-Identifier: GPL-3.0-or-later
#include "emulation/recorded_interferer.h"

#include "model/checks.h"

#include <cmath>

namespace gr::rendezvous {

// The power while on is the mean of the power in short stretches, weighed by that power.
// Silence between packets then counts for nothing, and no threshold is needed.
recorded_interferer::recorded_interferer(
    std::shared_ptr<const std::vector<gr_complex>> samples)
    : d_samples(std::move(samples))
{
    constexpr std::size_t stretch = 32;
    double energy = 0.0;
    double weighed = 0.0;
    for (std::size_t first = 0; d_samples && first < d_samples->size();
         first += stretch) {
        const std::size_t end = std::min(first + stretch, d_samples->size());
        double part = 0.0;
        for (std::size_t n = first; n < end; n++) {
            part += std::norm(std::complex<double>((*d_samples)[n]));
        }
        energy += part;
        weighed += part * part / static_cast<double>(end - first);
    }
    if (!(energy > 0.0) || !std::isfinite(weighed)) {
        reject("recording", "needs samples that are finite, and not all zero");
    }
    d_scale = std::sqrt(energy / weighed);
}

void recorded_interferer::add(std::vector<gr_complex>& out,
                              float amplitude,
                              std::uint64_t key) const
{
    const auto gain = static_cast<float>(amplitude * d_scale);
    std::size_t place = key % d_samples->size();
    for (gr_complex& sample : out) {
        sample += gain * (*d_samples)[place];
        place = place + 1 < d_samples->size() ? place + 1 : 0;
    }
}

} // namespace gr::rendezvous
