// SPDX-License-Identifier: GPL-3.0-or-later
#include "emulation/radio_path.h"

#include "network/topology.h"
#include "phy/beacon_format.h"
#include "phy/kernels.h"

namespace gr::rendezvous {
namespace {

float amplitude(double db) { return static_cast<float>(std::pow(10.0, db / 20.0)); }

} // namespace

radio_path::radio_path(const channel_model& model, emulator_settings settings)
    : d_model(model),
      d_settings(std::move(settings)),
      d_states(model, d_settings.seed),
      d_fading(d_settings.seed, purpose::fading),
      d_noise_amplitude(beacon_amplitude / amplitude(d_settings.snr_db))
{
    check_emulator_settings(model, d_settings);
    for (std::size_t x = 0; x < d_settings.states.size(); x++) {
        if (d_settings.states[x].interferer == interferer::recording) {
            d_recordings.emplace(x, d_settings.states[x].recording);
        }
    }
}

const physical_state& radio_path::state(const channel_slot& at)
{
    return d_settings.states[d_states.state(at.trial, at.channel, at.slot)];
}

gr_complex radio_path::gain(int listener, const channel_slot& at)
{
    if (d_settings.states.empty()) {
        return d_states.reaches(listener, at.trial, at.channel, at.slot, at.pair) ? 1.0F
                                                                                  : 0.0F;
    }
    const physical_state& now = state(at);
    const float mean = amplitude(now.snr_db - d_settings.snr_db);
    return now.taps.empty() ? faded(at, 0, mean) : mean;
}

gr_complex radio_path::faded(const channel_slot& at, std::uint64_t tap, float mean)
{
    const physical_state& now = state(at);
    if (now.fading == fading::none) {
        return mean;
    }
    const float direct = now.fading == fading::rician ? amplitude(now.rician_k_db) : 0.0F;
    const std::uint64_t lane = at.pair << 40U | tap << 32U | at.channel;
    const gr_complex scattered =
        complex_normal(d_fading.uniform(at.trial, lane, 2 * at.slot),
                       d_fading.uniform(at.trial, lane, 2 * at.slot + 1));
    return mean * (direct + scattered) / std::hypot(direct, 1.0F);
}

const std::vector<gr_complex>&
radio_path::with_echoes(const channel_slot& at,
                        const std::vector<gr_complex>& burst,
                        std::vector<gr_complex>& scratch)
{
    if (d_settings.states.empty() || state(at).taps.empty()) {
        return burst;
    }
    const auto& taps = state(at).taps;
    const auto count = static_cast<Eigen::Index>(burst.size());
    const double norm =
        Eigen::VectorXcd::Map(taps.data(), static_cast<Eigen::Index>(taps.size())).norm();
    scratch.assign(burst.size() + taps.size() - 1, {});
    for (std::size_t k = 0; k < taps.size(); k++) {
        Eigen::VectorXcf::Map(&scratch[k], count) +=
            gr_complex(taps[k] / norm) * faded(at, k, 1.0F) *
            Eigen::VectorXcf::Map(burst.data(), count);
    }
    return scratch;
}

void radio_path::add_interference(const channel_slot& at,
                                  const noise_pool& noise,
                                  std::uint64_t key,
                                  std::vector<gr_complex>& samples)
{
    if (d_settings.states.empty()) {
        return;
    }
    const physical_state& now = state(at);
    const float level = d_noise_amplitude * amplitude(now.inr_db);
    const auto count = static_cast<std::int64_t>(samples.size());
    keyed_random random(key, purpose::interference);
    switch (now.interferer) {
    case interferer::none:
        break;
    case interferer::tone: {
        // Anywhere in the band that the beacon occupies.
        const double frequency = 0.7 * (random.uniform(0, 0, 0) - 0.5);
        std::vector<gr_complex> tone(count, level);
        shift(tone.data(), tone.data(), static_cast<int>(count), frequency, to_unit(key));
        volk_32fc_x2_add_32fc(samples.data(), samples.data(), tone.data(), count);
        break;
    }
    case interferer::recording: {
        // Both nodes hear the same stretch.
        keyed_random shared(d_settings.seed, purpose::interference);
        d_recordings.at(d_states.state(at.trial, at.channel, at.slot))
            .add(samples, level, shared.bits(at.trial, at.channel, at.slot));
        break;
    }
    case interferer::noise:
        noise.add(samples.data(), count, level, random.bits(0, 0, 0));
        break;
    case interferer::bursts: {
        constexpr std::int64_t length = 2 * std::int64_t{ beacon_samples };
        const auto phase = static_cast<std::int64_t>(key % length);
        for (std::int64_t start = -phase; start < count; start += length) {
            const std::uint64_t draw = random.bits(0, 0, start + phase);
            const std::int64_t first = std::max<std::int64_t>(start, 0);
            if (to_unit(draw) < 0.5) {
                noise.add(&samples[first],
                          std::min(start + length, count) - first,
                          level,
                          draw);
            }
        }
        break;
    }
    }
}

} // namespace gr::rendezvous
