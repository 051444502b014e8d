// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packets/frame_code.h"

namespace gr::rendezvous {

struct heard_frame {
    std::optional<modulation> sent_as; //!< none if it has no frame's pilots
    double snr_db = 0.0;
    std::optional<byte_string>
        bytes; //!< with the zeros that padded them; none if damaged
};

//! Turns frames of bytes into the samples of a burst, and back.
class burst_modem
{
public:
    burst_modem();

    //! Adds a frame of \p samples, which must have the capacity for the bytes.
    void add_frame(std::vector<gr_complex>& burst,
                   byte_string bytes,
                   modulation name,
                   int samples);

    //! Takes a burst as the node's \c data_out gives it.
    std::vector<heard_frame> demodulate(const std::vector<gr_complex>& burst);

private:
    heard_frame decode(const gr_complex* first_symbol, int samples);

    std::vector<frame_code> d_codes; //!< by modulation
};

} // namespace gr::rendezvous
