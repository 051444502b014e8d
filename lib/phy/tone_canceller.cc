// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/tone_canceller.h"

#include "phy/kernels.h"

namespace gr::rendezvous {

bool tone_canceller::cancel(gr_complex* x, int count)
{
    for (int tones = 0; tones < most_tones; tones++) {
        const auto frequency = strongest(x, count);
        if (!frequency) {
            return tones > 0;
        }
        subtract(x, count, refined(x, count, *frequency));
    }
    return true;
}

std::optional<double> tone_canceller::strongest(const gr_complex* x, int count)
{
    std::optional<double> frequency;
    float most = 0.0F;
    std::array<float, block_samples> power{};
    for (int first = 0; first < count; first += block_samples) {
        std::copy_n(x + std::min(first, count - block_samples),
                    block_samples,
                    d_spectrum.get_inbuf());
        d_spectrum.execute();
        if (has_tone(d_spectrum.get_outbuf(), power)) {
            const float* peak = std::max_element(power.begin(), power.end());
            if (*peak > most) {
                most = *peak;
                frequency = static_cast<double>(peak - power.data()) / block_samples;
            }
        }
    }
    return frequency;
}

void tone_canceller::sum_at(const gr_complex* x, int count, double frequency)
{
    d_mixed.resize(count);
    shift(d_mixed.data(), x, count, -frequency);
    d_sums.resize(count + 1);
    for (int n = 0; n < count; n++) {
        d_sums[n + 1] = d_sums[n] + std::complex<double>(d_mixed[n]);
    }
}

// An error of half a bin turns the phase by a quarter of a cycle in half a block.
double tone_canceller::refined(const gr_complex* x, int count, double frequency)
{
    constexpr int length = block_samples / 8;
    constexpr int lag = block_samples / 2;
    sum_at(x, count, frequency);
    std::complex<double> turned = 0.0;
    for (int n = 0; n + lag + length <= count; n += length) {
        turned += (d_sums[n + lag + length] - d_sums[n + lag]) *
                  std::conj(d_sums[n + length] - d_sums[n]);
    }
    return frequency + std::arg(turned) / (2.0 * GR_M_PI * lag);
}

void tone_canceller::subtract(gr_complex* x, int count, double frequency)
{
    constexpr int reach = 64;
    sum_at(x, count, frequency);
    for (int n = 0; n < count; n++) {
        const int first = std::max(0, n - reach);
        const int end = std::min(count, n + reach + 1);
        d_mixed[n] -=
            gr_complex((d_sums[end] - d_sums[first]) / static_cast<double>(end - first));
    }
    shift(x, d_mixed.data(), count, frequency);
}

} // namespace gr::rendezvous
