// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/filter_kernels.h"

#include <gnuradio/math.h>
#include <algorithm>
#include <cstring>

// The compiler builds each kernel three times, and the loader picks the one that the CPU
// can run.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define RENDEZVOUS_SIMD __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define RENDEZVOUS_SIMD
#endif

namespace gr::rendezvous {
namespace {

constexpr int lane_samples = 4;
using lanes [[gnu::vector_size(lane_samples * sizeof(gr_complex))]] = float;

//! Adds the product of the next four samples and the next four taps.
[[gnu::always_inline]] inline void
accumulate(lanes& sum, const gr_complex* in, const gr_complex* taps)
{
    lanes samples;
    lanes weights;
    std::memcpy(&samples, in, sizeof samples);
    std::memcpy(&weights, taps, sizeof weights);
    sum += weights * samples;
}

[[gnu::always_inline]] inline gr_complex total(const lanes& sum)
{
    return { (sum[0] + sum[4]) + (sum[2] + sum[6]),
             (sum[1] + sum[5]) + (sum[3] + sum[7]) };
}

//! The product without the checks for infinities, which would keep a loop scalar.
template <class T>
[[gnu::always_inline]] inline std::complex<T> times(std::complex<T> a, std::complex<T> b)
{
    return { a.real() * b.real() - a.imag() * b.imag(),
             a.real() * b.imag() + a.imag() * b.real() };
}

} // namespace

// The phase within a run comes from a table, and that of the run's start is kept in
// double precision, so no sample waits for another.
RENDEZVOUS_SIMD void mix(gr_complex* out,
                         const gr_complex* in,
                         std::int64_t count,
                         double frequency,
                         double phase,
                         float gain)
{
    constexpr std::int64_t run = 64;
    const std::complex<double> per_sample = std::polar(1.0, 2.0 * GR_M_PI * frequency);
    std::complex<double> per_run = 1.0;
    gr_complex within[run];
    for (gr_complex& entry : within) {
        entry = gr_complex(per_run);
        per_run = times(per_run, per_sample);
    }
    std::complex<double> start = std::polar<double>(gain, 2.0 * GR_M_PI * phase);
    for (std::int64_t first = 0; first < count; first += run) {
        const gr_complex base(start);
        for (std::int64_t n = 0; n < std::min(run, count - first); n++) {
            out[first + n] = times(in[first + n], times(within[n], base));
        }
        start = times(start, per_run);
    }
}

RENDEZVOUS_SIMD void decimate(const gr_complex* in,
                              const gr_complex* taps,
                              std::size_t tap_count,
                              int factor,
                              gr_complex* out,
                              std::int64_t count)
{
    for (std::int64_t n = 0; n < count; n += outputs_per_step) {
        lanes sums[outputs_per_step] = {};
        for (std::size_t k = 0; k < tap_count; k += lane_samples) {
            for (int i = 0; i < outputs_per_step; i++) {
                accumulate(sums[i], in + (n + i) * factor + k, taps + k);
            }
        }
        for (int i = 0; i < outputs_per_step; i++) {
            out[n + i] = total(sums[i]);
        }
    }
}

RENDEZVOUS_SIMD void interpolate(const gr_complex* in,
                                 int count,
                                 const float* taps,
                                 int span,
                                 int factor,
                                 gr_complex* out)
{
    constexpr int vectors = inputs_per_step / lane_samples;
    for (int n = 0; n < count; n += inputs_per_step) {
        for (int phase = 0; phase < factor; phase++) {
            lanes sums[vectors] = {};
            for (int k = 0; k < span; k++) {
                for (int i = 0; i < vectors; i++) {
                    lanes samples;
                    std::memcpy(&samples, in + n + i * lane_samples - k, sizeof samples);
                    sums[i] += taps[k * factor + phase] * samples;
                }
            }
            for (int i = 0; i < inputs_per_step; i++) {
                std::memcpy(static_cast<void*>(out + (n + i) * factor + phase),
                            reinterpret_cast<const char*>(sums) + i * sizeof(gr_complex),
                            sizeof(gr_complex));
            }
        }
    }
}

RENDEZVOUS_SIMD void filter_at(const gr_complex* in,
                               const gr_complex* taps,
                               int tap_count,
                               int phases,
                               std::uint64_t first,
                               std::uint64_t step,
                               gr_complex* out,
                               std::int64_t count)
{
    for (std::int64_t n = 0; n < count; n++, first += step) {
        const gr_complex* samples = in + (first >> 32U);
        const gr_complex* row =
            taps + (((first & 0xffffffffU) * phases) >> 32U) * tap_count;
        lanes even = {};
        lanes odd = {};
        for (int k = 0; k < tap_count; k += taps_per_step) {
            accumulate(even, samples + k, row + k);
            accumulate(odd, samples + k + lane_samples, row + k + lane_samples);
        }
        even += odd;
        out[n] = total(even);
    }
}

} // namespace gr::rendezvous
