// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/beacon_demodulator.h"

namespace gr::rendezvous {

/*!
 * Finds and decodes every beacon that lies wholly inside a window of samples. It keeps
 * nothing from one window to the next, so bad samples cannot outlast their window.
 */
class beacon_receiver
{
public:
    //! Starts are counted from \p window. Samples that are NaN or infinite count as 0.
    std::vector<detection> receive(const gr_complex* window, int count);

private:
    chirp_finder d_finder;
    beacon_demodulator d_demodulator;
    volk::vector<gr_complex> d_padded;
};

} // namespace gr::rendezvous
