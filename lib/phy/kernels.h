// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/blocks/rotator.h>
#include <gnuradio/math.h>
#include <volk/volk.h>
#include <algorithm>

namespace gr::rendezvous {

//! The sum of a[i] conj(b[i]).
inline gr_complex correlate(const gr_complex* a, const gr_complex* b, unsigned count)
{
    gr_complex sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, count);
    return sum;
}

inline gr_complex turn(double cycles)
{
    return gr_complex(std::polar(1.0, 2.0 * GR_M_PI * cycles));
}

//! out[n] = in[n] turn(phase + n frequency), with both in cycles.
inline void shift(
    gr_complex* out, const gr_complex* in, int count, double frequency, double phase = 0)
{
    blocks::rotator rotator;
    rotator.set_phase(turn(phase));
    rotator.set_phase_incr(turn(frequency));
    rotator.rotateN(out, in, count);
}

//! Where the parabola through three equally spaced values peaks, from the middle one.
inline double peak_offset(double before, double peak, double after)
{
    const double curvature = before - 2.0 * peak + after;
    return curvature < 0.0 ? std::clamp(0.5 * (before - after) / curvature, -1.0, 1.0)
                           : 0.0;
}

} // namespace gr::rendezvous
