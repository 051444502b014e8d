// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/pulse_blanker.h"

#include "phy/kernels.h"

namespace gr::rendezvous {
namespace {

static_assert(pulse_blanker::margin >= group_samples);

// A pulse is louder than the groups this far before it and after it, which the edge of a
// beacon is not. Pulses of up to 64 samples are found whole.
constexpr int neighbour_groups = 5;
// Noise exceeds this in under one group in ten million.
constexpr float least_excess = 6.0F;

//! The run of samples that is likeliest to have the power \p loud amid \p quiet.
std::pair<int, int>
loud_run(const gr_complex* x, int first, int end, double quiet, double loud)
{
    const double toll = std::log(loud / quiet);
    std::pair run(first, first);
    double best = 0.0;
    double sum = 0.0;
    for (int n = first, begun = first; n < end; n++) {
        sum += std::norm(x[n]) * (1.0 / quiet - 1.0 / loud) - toll;
        if (sum <= 0.0) {
            sum = 0.0;
            begun = n + 1;
        } else if (sum > best) {
            best = sum;
            run = { begun, n + 1 };
        }
    }
    return run;
}

} // namespace

float pulse_blanker::measure(const gr_complex* x, int count)
{
    const int groups = (count + group_samples - 1) / group_samples;
    d_count = count;
    d_energy.assign(groups + 2 * neighbour_groups, 0.0F);
    for (int g = 0; g < groups; g++, x += group_samples) {
        d_energy[neighbour_groups + g] = group_energy(x);
    }
    return Eigen::ArrayXf::Map(&d_energy[neighbour_groups], groups).sum();
}

std::optional<std::pair<int, int>> pulse_blanker::blank(gr_complex* x) const
{
    const int groups = static_cast<int>(d_energy.size()) - 2 * neighbour_groups;
    const float* energy = &d_energy[neighbour_groups];
    const auto around = [&](int g) {
        return std::max(energy[g - neighbour_groups], energy[g + neighbour_groups]);
    };
    std::optional<std::pair<int, int>> changed;
    for (int g = 0; g < groups; g++) {
        const int first_group = g;
        float quiet = 0.0F;
        float loud = 0.0F;
        for (; g < groups && energy[g] > least_excess * around(g); g++) {
            quiet = std::max(quiet, around(g));
            loud = std::max(loud, energy[g]);
        }
        if (quiet == 0.0F) {
            continue;
        }
        const auto [first, end] = loud_run(x,
                                           std::max(0, (first_group - 1) * group_samples),
                                           std::min(d_count, (g + 1) * group_samples),
                                           quiet / group_samples,
                                           loud / group_samples);
        if (first < end) {
            std::for_each(
                x + first, x + end, [&](auto& sample) { sample *= quiet / loud; });
            changed = { changed ? changed->first : first, end };
        }
    }
    return changed;
}

} // namespace gr::rendezvous
