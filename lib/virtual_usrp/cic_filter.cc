// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/cic_filter.h"

#include <gnuradio/math.h>
#include <algorithm>

namespace gr::rendezvous::virtual_usrp {

cic_filter::cic_filter(int divisor, int image)
{
    constexpr int points = 64;
    const int length = divisor % 2 == 0 ? divisor / 2 : divisor;
    for (int point = 0; point < points; point++) {
        const double frequency = (point + 0.5) / points - 0.5;
        const double angle = GR_M_PI * (frequency + image) / divisor;
        const double gain =
            std::pow(std::sin(length * angle) / (length * std::sin(angle)), 4);
        for (int lag = -reach; lag <= reach; lag++) {
            d_taps[reach - lag] +=
                gr_complex(std::polar(gain / points, 2.0 * GR_M_PI * frequency * lag));
        }
    }
}

void cic_filter::apply(const gr_complex* in, gr_complex* out, std::size_t count) const
{
    const auto* source = reinterpret_cast<const float*>(in);
    auto* __restrict sums = reinterpret_cast<float*>(out);
    for (std::size_t i = 0; i < 2 * count; i++) {
        float sum = 0.0F;
        for (std::size_t k = 0; k < d_taps.size(); k++) {
            sum += d_taps[k].real() * source[i + 2 * k];
        }
        sums[i] = sum;
    }
    // Only an image's response is lopsided.
    if (std::abs(d_taps[reach + 1].imag()) > 1e-6F) {
        for (std::size_t k = 0; k < d_taps.size(); k++) {
            for (std::size_t i = 0; i < 2 * count; i += 2) {
                sums[i] -= d_taps[k].imag() * source[i + 2 * k + 1];
                sums[i + 1] += d_taps[k].imag() * source[i + 2 * k];
            }
        }
    }
}

void cic_filter::apply(std::vector<gr_complex>& samples) const
{
    std::vector<gr_complex> padded(samples.size() + d_taps.size());
    std::copy(samples.begin(), samples.end(), padded.begin() + reach);
    apply(padded.data(), samples.data(), samples.size());
}

} // namespace gr::rendezvous::virtual_usrp
