// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <cstdint>

// The loops that cost a wideband node most. VOLK's dot product makes one output per call,
// and so loads every tap again for each; its rotator waits for each phase to make the
// next.
namespace gr::rendezvous {

//! Enough independent sums to keep two multipliers busy, each four cycles deep.
constexpr int outputs_per_step = 8;
constexpr int inputs_per_step = 16;
constexpr int taps_per_step = 8;

//! out[n] = gain in[n] turn(phase + n frequency), with both in cycles. It may be in
//! place.
void mix(gr_complex* out,
         const gr_complex* in,
         std::int64_t count,
         double frequency,
         double phase,
         float gain);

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

/*!
 * As decimate(), at positions first + n step, which have 32 fractional bits. The fraction
 * picks one of \p phases rows of \p tap_count taps, a multiple of taps_per_step.
 */
void filter_at(const gr_complex* in,
               const gr_complex* taps,
               int tap_count,
               int phases,
               std::uint64_t first,
               std::uint64_t step,
               gr_complex* out,
               std::int64_t count);

} // namespace gr::rendezvous
