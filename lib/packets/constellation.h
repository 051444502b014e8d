// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <cstdint>

namespace gr::rendezvous {

/*!
 * BPSK, or a square constellation with a Gray code on each axis, at unit mean power.
 *
 * Which bits give which point is part of the link's format. GNU Radio's constellations
 * number their points otherwise, and search all of them for each soft bit.
 */
class constellation
{
public:
    explicit constellation(int symbol_bits);

    //! Takes a symbol's bits, one in each byte.
    gr_complex symbol(const std::uint8_t* bits) const;

    //! Writes a symbol's bits, from 0 for a certain zero to 255 for a certain one.
    void soft_bits(gr_complex received, std::uint8_t* bits) const;

    gr_complex nearest(gr_complex received) const;

private:
    float level(const std::uint8_t* bits) const;
    float nearest_level(float received) const;
    void soft_bits_of_axis(float received, std::uint8_t* bits) const;

    int d_axes;
    int d_axis_bits;
    //! The direction of the axis that carries the first bits, and of the other.
    gr_complex d_first_axis;
    gr_complex d_second_axis;
    float d_unit; //!< half the distance between neighbouring points
};

} // namespace gr::rendezvous
