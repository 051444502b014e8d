// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/beacon_modulator.h"

namespace gr::rendezvous {

beacon_modulator::beacon_modulator()
{
    for (const int direction : { 1, -1 }) {
        for (const gr_complex sample : chirp(direction)) {
            d_samples.push_back(beacon_amplitude * sample);
        }
    }
    d_samples.resize(beacon_samples);
    for (int n = -pulse_reach; n <= pulse_reach; n++) {
        d_pulse[n + pulse_reach] = beacon_amplitude * static_cast<float>(pulse(n));
    }
}

const std::vector<gr_complex>& beacon_modulator::modulate(const payload& bytes)
{
    static_assert(samples_per_symbol == 2);
    const symbol_block symbols = d_code.encode(bytes);

    // Even and odd samples are shaped apart, which makes the inner loop contiguous.
    constexpr std::size_t pairs = beacon_symbols + pulse_reach;
    std::array<std::array<float, pairs>, 2> shaped{};
    for (std::size_t tap = 0; tap < d_pulse.size(); tap++) {
        float* out = shaped[tap % 2].data() + tap / 2;
        for (int k = 0; k < beacon_symbols; k++) {
            out[k] += d_pulse[tap] * symbols[k];
        }
    }
    gr_complex* data = &d_samples[first_symbol_sample - pulse_reach];
    for (std::size_t k = 0; k < pairs; k++) {
        data[2 * k] = shaped[0][k];
        data[2 * k + 1] = shaped[1][k];
    }
    return d_samples;
}

} // namespace gr::rendezvous
