// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/echo_equaliser.h"

#include "phy/kernels.h"

#include <Eigen/Cholesky>

namespace gr::rendezvous {
namespace {

constexpr int preamble_samples = 2 * chirp_samples;

} // namespace

echo_equaliser::echo_equaliser()
    : d_chirps{ chirp(1), chirp(-1) },
      d_delayed(Eigen::MatrixXcf::Zero(preamble_samples, taps)),
      d_baseband(beacon_samples + 2 * margin)
{
    for (int tap = 0; tap < taps; tap++) {
        for (int n = 0; n < preamble_samples; n++) {
            if (const int sent = n + reach - tap; sent >= 0 && sent < preamble_samples) {
                d_delayed(n, tap) = beacon_amplitude *
                                    d_chirps[sent / chirp_samples][sent % chirp_samples];
            }
        }
    }
    // The chirps say nothing of the band's edges, where the ridge keeps the gain at zero.
    Eigen::MatrixXcf normal = d_delayed.adjoint().lazyProduct(d_delayed);
    normal.diagonal() *= 1.02F;
    d_estimator = normal.llt().solve(d_delayed.adjoint());
}

std::array<echo_equaliser::response, 2> echo_equaliser::responses(const gr_complex* x,
                                                                  double frequency)
{
    shift(d_baseband.data(), x - margin, preamble_samples + 2 * margin, -frequency);
    std::array<response, 2> both{};
    for (std::size_t k = 0; k < both.size(); k++) {
        for (std::size_t lag = 0; lag < both[k].size(); lag++) {
            both[k][lag] = correlate(
                &d_baseband[k * chirp_samples + lag], d_chirps[k].data(), chirp_samples);
        }
    }
    return both;
}

// The finder may have paired one path's up chirp with another's down chirp. At the true
// offset the two chirps show the same paths at the same delays, in the same phase.
double echo_equaliser::carrier_offset(const gr_complex* x, double frequency)
{
    const auto [up, down] = responses(x, frequency);
    std::array<double, taps> overlap{};
    for (int slip = -reach; slip <= reach; slip++) {
        overlap[slip + reach] = std::abs(correlate(&down[std::max(0, slip)],
                                                   &up[std::max(0, -slip)],
                                                   up.size() - std::abs(slip)));
    }
    const double* best = std::max_element(overlap.begin() + 1, overlap.end() - 1);
    frequency += chirp_rate / 2.0 *
                 (static_cast<double>(best - overlap.data() - reach) +
                  peak_offset(best[-1], best[0], best[1]));

    const auto aligned = responses(x, frequency);
    const gr_complex turned =
        correlate(aligned[1].data(), aligned[0].data(), aligned[0].size());
    return frequency + std::arg(turned) / (2.0 * GR_M_PI * chirp_samples);
}

std::optional<echo_equaliser::paths> echo_equaliser::equalise(const gr_complex* x,
                                                              const preamble& found,
                                                              gr_complex* out,
                                                              int count)
{
    const double whole = std::round(found.start);
    x += static_cast<int>(whole);
    const double frequency = carrier_offset(x, found.frequency);
    shift(d_baseband.data(), x - margin, beacon_samples + 2 * margin, -frequency);

    const auto received = Eigen::VectorXcf::Map(&d_baseband[margin], preamble_samples);
    const Eigen::VectorXcf channel = d_estimator.lazyProduct(received);
    const Eigen::VectorXcf explained = d_delayed.lazyProduct(channel);
    const float signal = explained.squaredNorm() / preamble_samples;
    const float noise = (received - explained).squaredNorm() / (preamble_samples - taps);
    // Below this the paths are too uncertain for any list to make up for it.
    constexpr float least_snr = 0.4F;
    if (!(signal > least_snr * noise) || !std::isfinite(signal)) {
        return std::nullopt;
    }
    filter(channel, noise, out, count);

    const Eigen::ArrayXf power = channel.array().abs2();
    const float centre =
        (power * Eigen::ArrayXf::LinSpaced(taps, -reach, reach)).sum() / power.sum();
    return paths{ whole + centre,
                  frequency,
                  10.0 * std::log10(signal / noise),
                  signal / (beacon_amplitude * beacon_amplitude) };
}

void echo_equaliser::filter(const Eigen::VectorXcf& channel,
                            float noise,
                            gr_complex* out,
                            int count)
{
    const auto transform = [this](const gr_complex* samples, std::size_t length) {
        std::fill(std::copy_n(samples, length, d_forward.get_inbuf()),
                  d_forward.get_inbuf() + spectrum_size,
                  gr_complex());
        d_forward.execute();
        return Eigen::ArrayXcf::Map(d_forward.get_outbuf(), spectrum_size);
    };
    // The symbols' power lies in half of the band.
    const float floor =
        noise / (samples_per_symbol * beacon_amplitude * beacon_amplitude);
    auto product = Eigen::ArrayXcf::Map(d_reverse.get_inbuf(), spectrum_size);
    const auto gains = transform(channel.data(), taps);
    product = gains.conjugate() * ((gains.abs2() + floor) * spectrum_size).inverse();
    product *= transform(d_baseband.data(), d_baseband.size());
    d_reverse.execute();
    std::copy_n(d_reverse.get_outbuf() + margin - reach, count, out);
}

} // namespace gr::rendezvous
