// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/polyphase_filter.h"

#include "radio/filter_kernels.h"

#include <cmath>

namespace gr::rendezvous {

polyphase_filter::polyphase_filter(const std::function<double(double)>& response,
                                   double reach,
                                   int phases)
    : d_length(taps_per_step * static_cast<int>(std::ceil(2.0 * reach / taps_per_step))),
      d_phases(phases)
{
    const int centre = d_length / 2 - 1;
    for (int phase = 0; phase < phases; phase++) {
        for (int tap = 0; tap < d_length; tap++) {
            const double t = tap - centre - static_cast<double>(phase) / phases;
            const auto value = static_cast<float>(std::abs(t) < reach ? response(t) : 0);
            d_taps.emplace_back(value, value);
        }
    }
}

void polyphase_filter::apply(const gr_complex* in,
                             double first,
                             double step,
                             gr_complex* out,
                             std::int64_t count) const
{
    // Half a phase is added, so that the kernel's truncation picks the nearest.
    const double start = first + 0.5 / d_phases;
    const double whole = std::floor(start);
    filter_at(in + static_cast<std::ptrdiff_t>(whole) - (d_length / 2 - 1),
              d_taps.data(),
              d_length,
              d_phases,
              static_cast<std::uint64_t>((start - whole) * 0x1p32),
              std::llround(step * 0x1p32),
              out,
              count);
}

} // namespace gr::rendezvous
