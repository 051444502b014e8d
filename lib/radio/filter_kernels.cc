// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/filter_kernels.h"

#include <cstring>

// The compiler builds each kernel twice, and the loader picks the one that the CPU can
// run.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define RENDEZVOUS_SIMD __attribute__((target_clones("fma", "default")))
#else
#define RENDEZVOUS_SIMD
#endif

namespace gr::rendezvous {
namespace {

constexpr int lane_samples = 4;
using lanes [[gnu::vector_size(lane_samples * sizeof(gr_complex))]] = float;

} // namespace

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
            lanes weights;
            std::memcpy(&weights, taps + k, sizeof weights);
            for (int i = 0; i < outputs_per_step; i++) {
                lanes samples;
                std::memcpy(&samples, in + (n + i) * factor + k, sizeof samples);
                sums[i] += weights * samples;
            }
        }
        for (int i = 0; i < outputs_per_step; i++) {
            const lanes sum = sums[i];
            out[n + i] = { (sum[0] + sum[2]) + (sum[4] + sum[6]),
                           (sum[1] + sum[3]) + (sum[5] + sum[7]) };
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

} // namespace gr::rendezvous
