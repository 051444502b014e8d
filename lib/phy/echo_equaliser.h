// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/chirp_finder.h"

#include <Eigen/Core>

namespace gr::rendezvous {

//! Measures a beacon's paths on its chirps, and undoes them with an MMSE filter.
class echo_equaliser
{
public:
    //! Paths are looked for this many samples on either side of the preamble found.
    static constexpr int reach = 12;
    //! Samples that must be readable before a preamble's start and after its beacon.
    static constexpr int margin = reach + 6;

    struct paths {
        double start; //!< of their centre of power
        double frequency;
        double snr_db;
        double power; //!< of all together, over that with which the beacon was sent
    };

    echo_equaliser();

    //! Writes \p count samples as they were sent, from the start of the beacon on.
    std::optional<paths>
    equalise(const gr_complex* x, const preamble& found, gr_complex* out, int count);

private:
    static constexpr int taps = 2 * reach + 1;
    static constexpr int spectrum_size = 1024;
    using response = std::array<gr_complex, 2 * margin + 1>;

    std::array<response, 2> responses(const gr_complex* x, double frequency);
    double carrier_offset(const gr_complex* x, double frequency);
    void filter(const Eigen::VectorXcf& channel, float noise, gr_complex* out, int count);

    std::array<std::vector<gr_complex>, 2> d_chirps;
    Eigen::MatrixXcf d_delayed;   //!< the preamble at each delay, as columns
    Eigen::MatrixXcf d_estimator; //!< from received samples to the paths' gains
    fft::fft_complex_fwd d_forward{ spectrum_size };
    fft::fft_complex_rev d_reverse{ spectrum_size };
    volk::vector<gr_complex> d_baseband; //!< from \c margin samples before the start
};

} // namespace gr::rendezvous
