// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/beacon_format.h"

#include <gnuradio/fft/fft.h>

namespace gr::rendezvous {

struct preamble {
    double start;     //!< in samples
    double frequency; //!< carrier offset in cycles per sample
    float share;      //!< of the energy, that the chirps explain
};

/*!
 * Finds chirp pairs. A correlation is judged as a share of the energy in the samples
 * under it, so the gain does not matter and there is no threshold to tune.
 */
class chirp_finder
{
public:
    //! Samples that must be readable before the first start and after the last one.
    static constexpr int margin_before = 32;
    static constexpr int margin_after = 576;

    chirp_finder();

    //! The preambles that may start at x[0] to x[starts - 1], in order.
    const std::vector<preamble>& find(const gr_complex* x, int starts);

    //! Whether a tone stood out in the samples last searched.
    bool saw_tone() const { return d_saw_tone; }

private:
    void correlate_up(const gr_complex* x, int count);
    void confirm(const gr_complex* x, int peak);

    std::vector<gr_complex> d_down;
    volk::vector<gr_complex> d_up_spectrum;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_reverse;
    volk::vector<float> d_power; //!< of the up-chirp correlation, per lag
    std::vector<float> d_energy; //!< of the samples, per group
    std::vector<preamble> d_found;
    bool d_saw_tone = false;
};

} // namespace gr::rendezvous
