// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fft/fft.h>
#include <optional>

namespace gr::rendezvous {

/*!
 * Subtracts steady tones, the strongest first. Each one's amplitude and phase are
 * followed, so it may drift a little. That leaves a notch about 1% of the sample rate
 * wide, and unlike a filter it works up to the ends of the window.
 */
class tone_canceller
{
public:
    static constexpr int most_tones = 4;

    //! Returns whether there was any.
    bool cancel(gr_complex* x, int count);

private:
    static constexpr int block_samples = 512;

    std::optional<double> strongest(const gr_complex* x, int count);
    double refined(const gr_complex* x, int count, double frequency);
    void subtract(gr_complex* x, int count, double frequency);
    void sum_at(const gr_complex* x, int count, double frequency);

    fft::fft_complex_fwd d_spectrum{ block_samples };
    volk::vector<gr_complex> d_mixed;
    std::vector<std::complex<double>> d_sums; //!< of the first n of d_mixed
};

} // namespace gr::rendezvous
