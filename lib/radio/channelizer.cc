// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/channelizer.h"

#include "phy/kernels.h"

#include <gnuradio/fft/window.h>
#include <Eigen/Core>
#include <boost/math/special_functions/sinc.hpp>

namespace gr::rendezvous {

// A Kaiser-windowed sinc, flat over the beacon and 55 dB down over the next channel's. It
// is built here because the delay must be a whole number of channel samples.
std::vector<float> channel_filter(int factor)
{
    const int reach = channel_filter_reach * factor;
    std::vector<float> taps = fft::window::kaiser(2 * reach + 1, 5.2);
    for (int n = -reach; n <= reach; n++) {
        taps[n + reach] *=
            static_cast<float>(boost::math::sinc_pi(GR_M_PI * n / factor) / factor);
    }
    // The last tap is a zero of the sinc.
    taps.pop_back();
    return taps;
}

down_converter::down_converter(int factor) : d_factor(factor)
{
    const auto taps = factor > 1 ? channel_filter(factor) : std::vector<float>();
    d_taps.assign(taps.begin(), taps.end());
}

void down_converter::begin(const slot_plan& plan, double frequency)
{
    d_deaf = plan.deaf;
    d_frequency = frequency;
    d_length = plan.samples * d_factor;
    d_filled = 0;
    d_mixed.resize(d_length + d_taps.size());
    std::fill(d_mixed.end() - static_cast<std::ptrdiff_t>(d_taps.size() / 2),
              d_mixed.end(),
              gr_complex());
}

void down_converter::push(const gr_complex* samples, std::int64_t count)
{
    // The node's own beacon is left out, which saves the work and keeps it from ringing.
    while (count > 0) {
        const bool deaf =
            d_filled >= d_deaf.first * d_factor && d_filled < d_deaf.end * d_factor;
        const std::int64_t border = deaf ? d_deaf.end * d_factor
                                    : d_filled < d_deaf.first * d_factor
                                        ? d_deaf.first * d_factor
                                        : d_length;
        const std::int64_t run = std::min(count, border - d_filled);
        gr_complex* out = &d_mixed[d_taps.size() / 2 + d_filled];
        if (deaf || samples == nullptr) {
            std::fill_n(out, run, gr_complex());
        } else {
            shift(out,
                  samples,
                  static_cast<int>(run),
                  -d_frequency,
                  std::fmod(-d_frequency * static_cast<double>(d_filled), 1.0));
        }
        samples = samples == nullptr ? nullptr : samples + run;
        d_filled += run;
        count -= run;
    }
}

void down_converter::finish(std::vector<gr_complex>& out) const
{
    if (d_factor == 1) {
        out.assign(d_mixed.begin(), d_mixed.end());
        return;
    }
    out.resize(d_length / d_factor);
    for (std::int64_t n = 0; n < d_length / d_factor; n++) {
        if (n >= d_deaf.first && n < d_deaf.end) {
            out[n] = 0.0F;
        } else {
            volk_32fc_32f_dot_prod_32fc(
                &out[n], &d_mixed[n * d_factor], d_taps.data(), d_taps.size());
        }
    }
}

up_converter::up_converter(int factor) : d_factor(factor), d_taps(channel_filter(factor))
{
    for (float& tap : d_taps) {
        tap *= static_cast<float>(factor);
    }
}

void up_converter::convert(const gr_complex* burst,
                           int count,
                           double frequency,
                           std::vector<gr_complex>& out)
{
    constexpr int span = 2 * channel_filter_reach;
    // Outputs of one phase are made a register-full at a time.
    constexpr int run = 8;
    using lanes = Eigen::Array<float, 2 * run, 1>;
    const int outputs = (count + span + run - 1) / run * run;
    d_padded.assign(outputs + span, gr_complex());
    std::copy_n(burst, count, &d_padded[span]);
    out.resize(outputs * d_factor);
    for (int n = 0; n < outputs; n += run) {
        for (int phase = 0; phase < d_factor; phase++) {
            lanes sum = lanes::Zero();
            for (int k = 0; k < span; k++) {
                sum +=
                    d_taps[k * d_factor + phase] *
                    lanes::Map(reinterpret_cast<const float*>(&d_padded[n + span - k]));
            }
            for (int i = 0; i < run; i++) {
                out[(n + i) * d_factor + phase] = { sum[2 * i], sum[2 * i + 1] };
            }
        }
    }
    out.resize((count + span) * d_factor);
    shift(out.data(), out.data(), static_cast<int>(out.size()), frequency);
}

} // namespace gr::rendezvous
