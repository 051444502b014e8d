// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <cstdint>

// The two filters that cost a wideband node most. VOLK's dot product makes one output per
// call, and so loads every tap again for each; these make several at once.
namespace gr::rendezvous {

constexpr int outputs_per_step = 4;
constexpr int inputs_per_step = 16;

/*!
 * out[n] = sum of in[n factor + k] taps[k].real(). Each tap must have its value in both
 * parts, and \p tap_count be a multiple of 4. \p count is rounded up to outputs_per_step.
 */
void decimate(const gr_complex* in,
              const gr_complex* taps,
              std::size_t tap_count,
              int factor,
              gr_complex* out,
              std::int64_t count);

/*!
 * out[n factor + phase] = sum of in[n - k] taps[k factor + phase], for k below \p span.
 * \p count must be a multiple of inputs_per_step.
 */
void interpolate(const gr_complex* in,
                 int count,
                 const float* taps,
                 int span,
                 int factor,
                 gr_complex* out);

} // namespace gr::rendezvous
