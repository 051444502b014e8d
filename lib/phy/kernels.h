// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/blocks/rotator.h>
#include <gnuradio/math.h>
#include <Eigen/Core>
#include <volk/volk.h>
#include <algorithm>
#include <array>

namespace gr::rendezvous {

//! The sum of a[i] conj(b[i]).
inline gr_complex correlate(const gr_complex* a, const gr_complex* b, unsigned count)
{
    gr_complex sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, count);
    return sum;
}

constexpr int group_samples = 16;

inline float group_energy(const gr_complex* x)
{
    return Eigen::Map<const Eigen::Matrix<float, 2 * group_samples, 1>>(
               reinterpret_cast<const float*>(x))
        .squaredNorm();
}

//! Whether one of an FFT's \p bins stands out. Their \p power is a by-product.
template <std::size_t size>
bool has_tone(const gr_complex* bins, std::array<float, size>& power)
{
    // Noise or a beacon seldom puts over 25 times the mean power in a bin.
    constexpr float prominence = 40.0F;
    volk_32fc_magnitude_squared_32f(power.data(), bins, size);
    // Columns keep several sums and maxima going at once.
    const auto all = Eigen::Array<float, 16, size / 16>::Map(power.data());
    Eigen::Array<float, 16, 1> most = all.col(0);
    Eigen::Array<float, 16, 1> sum = most;
    for (Eigen::Index column = 1; column < all.cols(); column++) {
        most = most.max(all.col(column));
        sum += all.col(column);
    }
    return most.maxCoeff() > prominence / size * sum.sum();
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
