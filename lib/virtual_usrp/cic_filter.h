// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <array>
#include <vector>

namespace gr::rendezvous::virtual_usrp {

/*!
 * The fourth-order CIC filter of a DDC or DUC, as an FIR filter at the host's rate.
 *
 * An odd divisor of the clock leaves it alone, and it droops by 8 dB at 3/8 of the rate.
 * One half-band filter leaves 2 dB. Two leave under half a dB, which is not modelled.
 */
class cic_filter
{
public:
    static constexpr int reach = 6;

    static bool droops(int divisor) { return divisor > 2 && divisor % 4 != 0; }
    static bool has_images(int divisor) { return divisor > 1 && divisor % 2 != 0; }

    //! \p image is 0 for the band itself, and 1 or -1 for its image above or below.
    explicit cic_filter(int divisor, int image = 0);

    //! out[n] comes from in[n] to in[n + 2 reach].
    void apply(const gr_complex* in, gr_complex* out, std::size_t count) const;

    //! With silence on both sides, and no delay.
    void apply(std::vector<gr_complex>& samples) const;

private:
    std::array<gr_complex, 2 * reach + 1> d_taps{};
};

} // namespace gr::rendezvous::virtual_usrp
