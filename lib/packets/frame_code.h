// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/constellation.h"
#include "packets/frame_format.h"

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <optional>

namespace gr::rendezvous {

/*!
 * A frame's bytes as symbols of unit mean power: checked, coded, interleaved and
 * scrambled. The convolutional code is the beacon's.
 */
class frame_code
{
public:
    explicit frame_code(modulation name);

    //! Fills the symbols of a frame of \p samples, less its pilots. Pads with zeros.
    std::vector<gr_complex> encode(byte_string bytes, int samples);

    std::optional<byte_string> decode(const std::vector<gr_complex>& symbols,
                                      int samples);

    gr_complex nearest_symbol(gr_complex received) const
    {
        return d_points.nearest(received);
    }

private:
    //! Where each of the encoder's \p count bits goes among \p places, or -1 for nowhere.
    std::vector<int> places_of(int count, int places) const;

    frame::mode d_mode;
    constellation d_points;
    fec::generic_encoder::sptr d_encoder;
    fec::generic_decoder::sptr d_decoder;
    byte_string d_scrambler; //!< a bit in each
};

} // namespace gr::rendezvous
