// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/power_meter.h"

#include "model/checks.h"
#include "phy/beacon_format.h"
#include "radio/channel_cutter.h"

#include <gnuradio/fft/fft.h>
#include <gnuradio/fft/window.h>
#include <Eigen/Core>
#include <numeric>
#include <utility>

namespace gr::rendezvous {

struct power_meter::transform {
    explicit transform(int size)
        : fft(size),
          window(fft::window::blackman_harris(size)),
          sums(Eigen::ArrayXf::Zero(size))
    {
        const double energy =
            std::inner_product(window.begin(), window.end(), window.begin(), 0.0);
        for (float& weight : window) {
            weight /= static_cast<float>(std::sqrt(energy * size));
        }
    }

    fft::fft_complex_fwd fft;
    std::vector<float> window;
    Eigen::ArrayXf sums;
};

power_meter::power_meter(const std::vector<double>& frequencies,
                         double ratio,
                         double step_samples)
    : d_step(ratio * step_samples), d_step_left(d_step)
{
    check_range("ratio", ratio, beacon_bandwidth, channel_cutter::max_ratio);
    check_range("step_samples", step_samples, beacon_samples, 1e9);
    // The window spreads a tone over 4 bins on either side. With 64 to a channel, that
    // keeps a DC spike between two channels out of both.
    const int size = 1 << static_cast<int>(std::ceil(std::log2(64 * ratio)));
    d_transform = std::make_shared<transform>(size);
    const double half = beacon_bandwidth / 2 / ratio;
    for (const double frequency : frequencies) {
        if (std::abs(frequency) + half <= 0.5) {
            d_bins.emplace_back(std::lround((frequency - half + 1.0) * size + 0.5),
                                std::lround(2 * half * size));
        } else {
            d_bins.emplace_back(0, 0);
        }
    }
}

std::vector<float> power_meter::push(const gr_complex* samples, std::size_t count)
{
    std::vector<float> rows;
    const std::vector<float>& window = d_transform->window;
    const auto size = static_cast<double>(window.size());
    while (count > 0) {
        const std::size_t taken = std::min(count, window.size() - d_filled);
        std::transform(samples,
                       samples + taken,
                       &window[d_filled],
                       d_transform->fft.get_inbuf() + d_filled,
                       std::multiplies<>());
        for (std::size_t k = 0; k < taken; k++) {
            d_repeats = samples[k] == d_last ? d_repeats + 1 : 0;
            d_last = samples[k];
            d_has_silence = d_has_silence || d_repeats >= silent_samples;
        }
        samples += taken;
        count -= taken;
        d_filled = (d_filled + taken) % window.size();
        if (d_filled == 0) {
            end_frame();
            // A frame belongs to the step that its middle is in.
            if (d_step_left -= size; d_step_left <= size / 2) {
                end_step(rows);
            }
        }
    }
    return rows;
}

void power_meter::end_frame()
{
    if (std::exchange(d_has_silence, false)) {
        return;
    }
    auto& [fft, window, sums] = *d_transform;
    fft.execute();
    sums += Eigen::ArrayXcf::Map(fft.get_outbuf(), sums.size()).abs2();
    d_frames++;
}

void power_meter::end_step(std::vector<float>& rows)
{
    Eigen::ArrayXf& sums = d_transform->sums;
    for (const auto& [first, count] : d_bins) {
        double sum = count > 0 ? 0.0 : NAN;
        for (int bin = first; bin < first + count; bin++) {
            sum += sums[bin % sums.size()];
        }
        rows.push_back(static_cast<float>(sum / std::max(d_frames, 1)));
    }
    sums.setZero();
    d_frames = 0;
    d_step_left += d_step;
}

} // namespace gr::rendezvous
