// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/chirp_finder.h"

#include "phy/kernels.h"

namespace gr::rendezvous {
namespace {

constexpr int fft_size = 512;
constexpr int lags_per_fft = fft_size - chirp_samples;

// Lags share one energy estimate in groups of this many. It covers only the samples that
// lie under the chirp at all of them, so a loud neighbour cannot mask a beacon.
constexpr int group = group_samples;
constexpr int groups_under_chirp = chirp_samples / group - 1;

//! How far the largest carrier offset moves one chirp's peak, rounded up with slack.
constexpr int peak_shift = static_cast<int>(max_carrier_offset / chirp_rate) + 2;

// The share of the energy that a chirp must explain. At -2 dB a beacon's share is 0.25 or
// more. Noise reaches it at about one lag in 30,000, must then do so again for the down
// chirp, and costs only a decoding attempt if it does.
constexpr float least_share = 0.08F;

static_assert(chirp_finder::margin_before >= 3 * peak_shift + 2);
static_assert(chirp_finder::margin_after >= fft_size + 2 * peak_shift + group);

double refined(const float* power)
{
    return peak_offset(std::sqrt(power[-1]), std::sqrt(power[0]), std::sqrt(power[1]));
}

} // namespace

chirp_finder::chirp_finder() : d_down(chirp(-1)), d_forward(fft_size), d_reverse(fft_size)
{
    const auto up = chirp(1);
    std::fill_n(d_forward.get_inbuf(), fft_size, gr_complex());
    std::copy(up.begin(), up.end(), d_forward.get_inbuf());
    d_forward.execute();
    for (int k = 0; k < fft_size; k++) {
        d_up_spectrum.push_back(std::conj(d_forward.get_outbuf()[k]) /
                                static_cast<float>(fft_size));
    }
}

void chirp_finder::correlate_up(const gr_complex* x, int count)
{
    d_power.resize(count + lags_per_fft);
    d_saw_tone = false;
    std::array<float, fft_size> power; // NOLINT(*-member-init): has_tone() fills it
    for (int first = 0; first < count; first += lags_per_fft) {
        std::copy_n(x + first, fft_size, d_forward.get_inbuf());
        d_forward.execute();
        // A tone as long as a beacon covers much of every other block.
        if (first % (2 * lags_per_fft) == 0 && !d_saw_tone) {
            d_saw_tone = has_tone(d_forward.get_outbuf(), power);
        }
        volk_32fc_x2_multiply_32fc(d_reverse.get_inbuf(),
                                   d_forward.get_outbuf(),
                                   d_up_spectrum.data(),
                                   fft_size);
        d_reverse.execute();
        volk_32fc_magnitude_squared_32f(
            &d_power[first], d_reverse.get_outbuf(), lags_per_fft);
    }
}

const std::vector<preamble>& chirp_finder::find(const gr_complex* x, int starts)
{
    const gr_complex* origin = x - peak_shift;
    const int lags = starts + 2 * peak_shift;
    const int groups = (lags + group - 1) / group;
    correlate_up(origin, groups * group);
    d_energy.resize(groups + groups_under_chirp);
    for (std::size_t g = 0; g < d_energy.size(); g++) {
        d_energy[g] = group_energy(origin + (g + 1) * group);
    }

    d_found.clear();
    for (int g = 0; g < groups; g++) {
        constexpr float scale =
            least_share * chirp_samples * chirp_samples / (groups_under_chirp * group);
        const int first = g * group;
        if (!(Eigen::Array<float, group, 1>::Map(&d_power[first]).maxCoeff() >
              scale *
                  Eigen::Array<float, groups_under_chirp, 1>::Map(&d_energy[g]).sum())) {
            continue;
        }
        const float* best = std::max_element(&d_power[first], &d_power[first] + group);
        const auto peak = static_cast<int>(best - d_power.data());
        if (peak > 0 && peak + 1 < lags && best[0] >= best[-1] && best[0] > best[1]) {
            confirm(origin, peak);
        }
    }
    return d_found;
}

void chirp_finder::confirm(const gr_complex* x, int peak)
{
    constexpr int reach = 2 * peak_shift;
    const gr_complex* earliest = x + peak + chirp_samples - reach;
    std::array<float, 2 * reach + 1> power{};
    for (std::size_t lag = 0; lag < power.size(); lag++) {
        power[lag] = std::norm(correlate(earliest + lag, d_down.data(), chirp_samples));
    }
    const float* best = std::max_element(power.begin() + 1, power.end() - 1);
    const auto lag = static_cast<int>(best - power.data());
    const float energy = correlate(earliest + lag, earliest + lag, chirp_samples).real();
    if (*best > least_share * chirp_samples * energy) {
        const double up = peak + refined(&d_power[peak]);
        const double down = peak - reach + lag + refined(best);
        d_found.push_back({ (up + down) / 2.0 - peak_shift,
                            chirp_rate * (down - up) / 2.0,
                            (d_power[peak] + *best) / (2 * chirp_samples * energy) });
    }
}

} // namespace gr::rendezvous
