// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/channelizer.h"

#include "phy/kernels.h"
#include "radio/filter_kernels.h"

#include <gnuradio/fft/window.h>
#include <boost/math/special_functions/sinc.hpp>

namespace gr::rendezvous {

// A Kaiser-windowed sinc, flat over the beacon and 55 dB down over the next channel's. It
// is built here because the delay must be a whole number of channel samples.
std::vector<float> channel_filter(int factor)
{
    const int reach = channel_filter_reach * factor;
    std::vector<float> taps = fft::window::kaiser(2 * reach + 1, 5.3);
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
    if (factor > 1) {
        for (const float tap : channel_filter(factor)) {
            d_taps.emplace_back(tap, tap);
        }
    }
}

void down_converter::begin(const slot_plan& plan, double frequency)
{
    d_deaf = plan.deaf;
    d_frequency = frequency;
    d_length = plan.samples * d_factor;
    d_filled = 0;
    // The filter makes a few outputs too many at the end.
    d_mixed.resize(d_length + d_taps.size() +
                   (d_factor > 1 ? outputs_per_step * d_factor : 0));
    std::fill(d_mixed.begin() + static_cast<std::ptrdiff_t>(d_taps.size() / 2) + d_length,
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
    const std::int64_t count = d_length / d_factor;
    out.resize(count + outputs_per_step);
    const auto filter = [&](std::int64_t first, std::int64_t end) {
        decimate(&d_mixed[first * d_factor],
                 d_taps.data(),
                 d_taps.size(),
                 d_factor,
                 &out[first],
                 end - first);
    };
    filter(0, d_deaf.first);
    filter(d_deaf.end, count);
    std::fill(&out[d_deaf.first], &out[d_deaf.end], gr_complex());
    out.resize(count);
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
    const int steps =
        (count + span + inputs_per_step - 1) / inputs_per_step * inputs_per_step;
    d_padded.assign(steps + span, gr_complex());
    std::copy_n(burst, count, &d_padded[span]);
    out.resize(steps * d_factor);
    interpolate(&d_padded[span], steps, d_taps.data(), span, d_factor, out.data());
    out.resize((count + span) * d_factor);
    shift(out.data(), out.data(), static_cast<int>(out.size()), frequency);
}

} // namespace gr::rendezvous
