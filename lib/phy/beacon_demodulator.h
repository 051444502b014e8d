// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/beacon_code.h"
#include "phy/detection.h"
#include "phy/echo_equaliser.h"

namespace gr::rendezvous {

//! Decodes the beacon that follows a preamble.
class beacon_demodulator
{
public:
    //! Samples that must be readable from the preamble's start on.
    static constexpr int span = beacon_samples + 2;

    beacon_demodulator();

    std::optional<detection> demodulate(const gr_complex* x, const preamble& found);

    //! For a preamble that demodulate() gave up on: list decoding, and an equaliser.
    std::optional<detection> persist(const gr_complex* x, const preamble& found);

private:
    static constexpr int filter_taps = 16;
    static constexpr int filter_phases = 16;

    enum class effort { best_path, list };

    double to_baseband(const gr_complex* x, const preamble& found);
    std::optional<detection> attempt(const preamble& found, double fraction, effort how);
    double residual_frequency() const;
    bool remove_tone();

    beacon_code d_code;
    echo_equaliser d_equaliser;
    std::vector<gr_complex> d_up;
    std::vector<gr_complex> d_down;
    volk::vector<float> d_filters; //!< the matched filter at each fractional delay
    fft::fft_complex_fwd d_spectrum;
    volk::vector<gr_complex> d_baseband;
    volk::vector<gr_complex> d_symbols;
};

} // namespace gr::rendezvous
