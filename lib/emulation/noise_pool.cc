// SPDX-License-Identifier: GPL-3.0-or-later
#include "emulation/noise_pool.h"

#include <gnuradio/math.h>
#include <algorithm>

namespace gr::rendezvous {
namespace {

constexpr std::int64_t starts = 1 << 16;
constexpr std::int64_t stretch = 512;

} // namespace

gr_complex complex_normal(double first, double second)
{
    return gr_complex(std::polar(std::sqrt(-std::log1p(-first)), 2.0 * GR_M_PI * second));
}

noise_pool::noise_pool(std::uint64_t seed) : d_pool(starts + stretch)
{
    keyed_random random(seed, purpose::noise_pool);
    double energy = 0.0;
    std::uint64_t index = 0;
    for (gr_complex& sample : d_pool) {
        const double first = random.uniform(0, 0, index++);
        sample = complex_normal(first, random.uniform(0, 0, index++));
        energy += std::norm(sample);
    }
    // Each half of a sum has exactly half the power, so the SNR does not vary by seed.
    const auto scale =
        static_cast<float>(std::sqrt(0.5 * static_cast<double>(d_pool.size()) / energy));
    for (gr_complex& sample : d_pool) {
        sample *= scale;
    }
}

void noise_pool::add(gr_complex* out,
                     std::int64_t count,
                     float amplitude,
                     std::uint64_t key) const
{
    keyed_random random(key, purpose::noise);
    for (std::int64_t first = 0; first < count; first += stretch) {
        const std::uint64_t bits = random.bits(0, 0, first / stretch);
        // The imaginary parts pair with a flipped sign, which keeps the power right even
        // when the two stretches coincide.
        const auto* a = reinterpret_cast<const float*>(&d_pool[bits % starts]);
        const auto* b = reinterpret_cast<const float*>(&d_pool[(bits >> 32U) % starts]);
        auto* __restrict sum = reinterpret_cast<float*>(out + first);
        const std::int64_t parts = 2 * std::min(stretch, count - first);
        for (std::int64_t i = 0; i < parts; i += 2) {
            sum[i] += amplitude * a[i] + amplitude * b[i];
            sum[i + 1] += amplitude * a[i + 1] + -amplitude * b[i + 1];
        }
    }
}

} // namespace gr::rendezvous
