// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <vector>

namespace gr::rendezvous {

/*!
 * Sets out[n] to the band-limited value of \p in at position first + n step, with silence
 * outside it. \p step is within a few hundred ppm of 1.
 *
 * gr-filter's MMSE interpolator is designed for a quarter of the sample rate either side
 * of zero, which a beacon exceeds.
 */
void resample(const std::vector<gr_complex>& in,
              double first,
              double step,
              std::vector<gr_complex>& out);

} // namespace gr::rendezvous
