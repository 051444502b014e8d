// SPDX-License-Identifier: GPL-3.0-or-later
#include "emulation/resample.h"

#include <gnuradio/math.h>
#include <algorithm>
#include <array>

namespace gr::rendezvous {
namespace {

constexpr int reach = 8;
constexpr int phases = 512;
using kernel = std::array<float, std::size_t{ 2 } * reach>;

//! A Hann-windowed sinc, for a position \p fraction past a sample.
const kernel& kernel_at(double fraction)
{
    static const auto kernels = [] {
        std::array<kernel, phases + 1> table{};
        for (int phase = 0; phase <= phases; phase++) {
            for (int tap = 0; tap < 2 * reach; tap++) {
                const double t =
                    GR_M_PI * (tap - (reach - 1) - static_cast<double>(phase) / phases);
                const double sinc = t == 0.0 ? 1.0 : std::sin(t) / t;
                table[phase][tap] =
                    static_cast<float>(sinc * (0.5 + 0.5 * std::cos(t / reach)));
            }
        }
        return table;
    }();
    return kernels[std::lround(fraction * phases)];
}

} // namespace

void resample(const std::vector<gr_complex>& in,
              double first,
              double step,
              std::vector<gr_complex>& out)
{
    // Over a run this short, the clock error moves the position by under 0.01 sample.
    constexpr std::int64_t run = 96;
    const auto inputs = static_cast<std::int64_t>(in.size());
    const auto outputs = static_cast<std::int64_t>(out.size());
    const auto* source = reinterpret_cast<const float*>(in.data());
    auto* __restrict sum = reinterpret_cast<float*>(out.data());

    std::fill(out.begin(), out.end(), gr_complex());
    for (std::int64_t begin = 0; begin < outputs; begin += run) {
        const double ahead =
            first + (step - 1.0) * (static_cast<double>(begin) + 0.5 * run);
        const double whole = std::floor(ahead);
        const kernel& taps = kernel_at(ahead - whole);
        for (int tap = 0; tap < 2 * reach; tap++) {
            const std::int64_t lag = static_cast<std::int64_t>(whole) + tap - (reach - 1);
            const std::int64_t end = std::min({ begin + run, outputs, inputs - lag });
            const float weight = taps[tap];
            // At a whole position all taps but one vanish.
            for (std::int64_t i = std::abs(weight) > 1e-9F ? 2 * std::max(begin, -lag)
                                                           : 2 * end;
                 i < 2 * end;
                 i++) {
                sum[i] += weight * source[i + 2 * lag];
            }
        }
    }
}

} // namespace gr::rendezvous
