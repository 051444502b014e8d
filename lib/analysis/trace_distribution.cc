// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/trace_distribution.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

double average(const std::vector<double>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0) /
           static_cast<double>(values.size());
}

} // namespace

trace_distribution::trace_distribution(std::vector<double> chances)
    : d_chances(std::move(chances))
{
    // Stands for a sure meeting, and keeps the sums finite.
    constexpr double sure = 40.0;
    d_hazards.reserve(d_chances.size());
    for (const double chance : d_chances) {
        d_hazards.push_back(d_lap_hazard);
        d_lap_hazard += std::min(-std::log1p(-chance), sure);
    }
}

std::vector<double> trace_distribution::accumulate(const std::vector<double>& cost,
                                                   int direction) const
{
    const std::size_t size = cost.size();
    std::vector<double> x(size);
    const auto lap = [&](double ahead) {
        for (std::size_t k = 0; k < size; k++) {
            const std::size_t t = direction > 0 ? size - 1 - k : k;
            ahead = x[t] = cost[t] + (1.0 - d_chances[t]) * ahead;
        }
        return ahead;
    };
    // All the laps together are a geometric series in the first.
    lap(lap(0.0) / -std::expm1(-d_lap_hazard));
    return x;
}

moments trace_distribution::raw_moments() const
{
    if (d_lap_hazard == 0.0) {
        return {};
    }
    const auto means = accumulate(std::vector<double>(d_chances.size(), 1.0), 1);
    const double mean = average(means);
    return { mean, 2.0 * average(accumulate(means, 1)) - mean };
}

double trace_distribution::mean_and_slopes(std::vector<double>& slopes) const
{
    const std::size_t size = d_chances.size();
    slopes.assign(size, 0.0);
    if (d_lap_hazard == 0.0) {
        return infinity;
    }
    const std::vector<double> ones(size, 1.0);
    const auto ahead = accumulate(ones, 1);
    const auto behind = accumulate(ones, -1);
    for (std::size_t t = 0; t < size; t++) {
        slopes[t] = -behind[t == 0 ? size - 1 : t - 1] *
                    ahead[t + 1 == size ? 0 : t + 1] / static_cast<double>(size);
    }
    return average(ahead);
}

double trace_distribution::survival(std::uint64_t slots) const
{
    const std::size_t size = d_hazards.size();
    const std::uint64_t laps = slots / size;
    const std::size_t rest = slots % size;
    double sum = 0.0;
    for (std::size_t start = 0; start < size; start++) {
        const std::size_t end = start + rest;
        const double reached =
            end < size ? d_hazards[end] : d_lap_hazard + d_hazards[end - size];
        sum += std::exp(d_hazards[start] - reached);
    }
    return std::exp(-static_cast<double>(laps) * d_lap_hazard) * sum /
           static_cast<double>(size);
}

} // namespace gr::rendezvous
