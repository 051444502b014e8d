// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/channelizer.h"

#include "radio/filter_kernels.h"

#include <gnuradio/math.h>
#include <boost/math/special_functions/sinc.hpp>

namespace gr::rendezvous {
namespace {

//! Positions per channel sample. Taking the nearest adds noise 50 dB below the signal.
constexpr int resampler_phases = 256;

// A Kaiser-windowed sinc, flat over the beacon and 55 dB down over the next channel's, at
// t channel samples from its centre. The resamplers need it between samples, which
// gr-fft's windows do not give.
double channel_response(double t)
{
    const auto bessel_i0 = [](double x) {
        double sum = 0.0;
        double term = 1.0;
        for (int k = 1; term > 1e-12; k++) {
            sum += term;
            term *= x * x / (4.0 * k * k);
        }
        return sum;
    };
    constexpr double beta = 5.3;
    const double edge = t / channel_filter_reach;
    return boost::math::sinc_pi(GR_M_PI * t) *
           bessel_i0(beta * std::sqrt(std::max(0.0, 1.0 - edge * edge))) /
           bessel_i0(beta);
}

bool is_whole(double ratio) { return ratio == std::round(ratio); }

} // namespace

// The tap that would come last is a zero of the sinc.
std::vector<float> channel_filter(int factor)
{
    const int reach = channel_filter_reach * factor;
    std::vector<float> taps;
    for (int n = -reach; n < reach; n++) {
        taps.push_back(static_cast<float>(
            channel_response(static_cast<double>(n) / factor) / factor));
    }
    return taps;
}

down_converter::down_converter(double ratio) : d_ratio(ratio)
{
    if (!is_whole(ratio)) {
        d_resampler.emplace(
            [ratio](double t) { return channel_response(t / ratio) / ratio; },
            channel_filter_reach * ratio,
            static_cast<int>(std::ceil(resampler_phases / ratio)));
        d_margin = d_resampler->margin() + 1;
    } else if (ratio > 1.0) {
        for (const float tap : channel_filter(static_cast<int>(ratio))) {
            d_taps.emplace_back(tap, tap);
        }
        d_margin = static_cast<std::int64_t>(d_taps.size() / 2);
    }
}

void down_converter::begin(const slot_plan& plan,
                           double frequency,
                           float gain,
                           double phase)
{
    const auto wide = [&](std::int64_t sample) {
        return static_cast<std::int64_t>(phase + static_cast<double>(sample) * d_ratio);
    };
    d_samples = plan.samples;
    d_deaf = plan.deaf;
    d_wide_deaf = { wide(d_deaf.first), wide(d_deaf.end) };
    d_frequency = frequency;
    d_gain = gain;
    d_phase = phase;
    d_length = wide(d_samples);
    d_filled = 0;
    // The filter makes a few outputs too many at the end.
    d_mixed.resize(d_length + 2 * d_margin + wide(outputs_per_step));
    std::fill(d_mixed.begin() + d_margin + d_length, d_mixed.end(), gr_complex());
}

void down_converter::push(const gr_complex* samples, std::int64_t count)
{
    // The node's own beacon is left out, which saves the work and keeps it from ringing.
    while (count > 0) {
        const bool deaf = d_filled >= d_wide_deaf.first && d_filled < d_wide_deaf.end;
        const std::int64_t border = deaf                           ? d_wide_deaf.end
                                    : d_filled < d_wide_deaf.first ? d_wide_deaf.first
                                                                   : d_length;
        const std::int64_t run = std::min(count, border - d_filled);
        gr_complex* out = &d_mixed[d_margin + d_filled];
        if (deaf || samples == nullptr) {
            std::fill_n(out, run, gr_complex());
        } else {
            mix(out,
                samples,
                run,
                -d_frequency,
                std::fmod(-d_frequency * static_cast<double>(d_filled), 1.0),
                d_gain);
        }
        samples = samples == nullptr ? nullptr : samples + run;
        d_filled += run;
        count -= run;
    }
}

void down_converter::filter(std::int64_t first, std::int64_t end, gr_complex* out) const
{
    const auto factor = static_cast<int>(d_ratio);
    if (d_resampler) {
        d_resampler->apply(&d_mixed[d_margin],
                           d_phase + static_cast<double>(first) * d_ratio,
                           d_ratio,
                           out + first,
                           end - first);
    } else if (factor > 1) {
        decimate(&d_mixed[first * factor],
                 d_taps.data(),
                 d_taps.size(),
                 factor,
                 out + first,
                 end - first);
    } else {
        std::copy(&d_mixed[first], &d_mixed[end], out + first);
    }
}

void down_converter::finish(std::vector<gr_complex>& out) const
{
    out.resize(d_samples + outputs_per_step);
    filter(0, d_deaf.first, out.data());
    filter(d_deaf.end, d_samples, out.data());
    std::fill(&out[d_deaf.first], &out[d_deaf.end], gr_complex());
    out.resize(d_samples);
}

up_converter::up_converter(double ratio) : d_ratio(ratio)
{
    if (!is_whole(ratio)) {
        d_resampler.emplace(channel_response, channel_filter_reach, resampler_phases);
        return;
    }
    d_taps = channel_filter(static_cast<int>(ratio));
    for (float& tap : d_taps) {
        tap *= static_cast<float>(ratio);
    }
}

void up_converter::convert(const gr_complex* burst,
                           int count,
                           double frequency,
                           std::vector<gr_complex>& out,
                           float gain,
                           double phase)
{
    if (d_ratio == 1.0) {
        out.assign(burst, burst + count);
        return;
    }
    constexpr int span = 2 * channel_filter_reach;
    constexpr int margin = 2 * inputs_per_step;
    d_padded.assign(count + 2 * margin, gr_complex());
    std::copy_n(burst, count, &d_padded[margin]);
    const auto length = static_cast<std::int64_t>((count + span) * d_ratio);
    if (d_resampler) {
        out.resize(length);
        d_resampler->apply(&d_padded[margin],
                           -channel_filter_reach - phase / d_ratio,
                           1.0 / d_ratio,
                           out.data(),
                           length);
    } else {
        const auto factor = static_cast<int>(d_ratio);
        const int steps =
            (count + span + inputs_per_step - 1) / inputs_per_step * inputs_per_step;
        out.resize(steps * factor);
        interpolate(&d_padded[margin], steps, d_taps.data(), span, factor, out.data());
        out.resize(length);
    }
    mix(out.data(), out.data(), length, frequency, 0.0, gain);
}

} // namespace gr::rendezvous
