// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/replay.h"

#include <boost/math/distributions/gamma.hpp>
#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! The means of up to \p count equal stretches.
std::vector<double> stretch_means(const std::vector<double>& values, std::size_t count)
{
    count = std::min(count, values.size());
    std::vector<double> means;
    for (std::size_t k = 0; k < count; k++) {
        const auto at = [&](std::size_t edge) {
            return values.begin() +
                   static_cast<std::ptrdiff_t>(edge * values.size() / count);
        };
        means.push_back(mean_of({ at(k), at(k + 1) }));
    }
    return means;
}

double variance_of_mean(const std::vector<double>& values)
{
    const auto count = static_cast<double>(values.size());
    const double mean = mean_of(values);
    double squares = 0.0;
    for (const double value : values) {
        squares += (value - mean) * (value - mean);
    }
    return squares / count / std::max(count - 1.0, 1.0);
}

double gamma_quantile(double mean, double variance, double share)
{
    if (mean < 1e-9 || variance < 1e-9 * mean * mean) {
        return std::max(mean, 0.0);
    }
    return quantile(
        boost::math::gamma_distribution<>(mean * mean / variance, variance / mean),
        share);
}

} // namespace

double mean_of(const std::vector<double>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0) /
           static_cast<double>(values.size());
}

std::vector<double> replay::chances(const band_states& states,
                                    const std::vector<double>& p) const
{
    std::vector<double> result(states.rows(), 0.0);
    for (std::size_t k = 0; k < p.size(); k++) {
        const std::array<double, 2> added{ p[k] * p[k] * r[0], p[k] * p[k] * r[1] };
        for (std::size_t t = 0; p[k] > 0.0 && t < result.size(); t++) {
            result[t] += added[states.free[k][t]];
        }
    }
    return result;
}

std::vector<double> replay::waiting(const std::vector<double>& chances) const
{
    const double slots = slots_per_row;
    std::vector<double> result(chances.size(), HUGE_VAL);
    if (std::isinf(slots)) {
        std::transform(chances.begin(), chances.end(), result.begin(), [](double c) {
            return 1.0 / c;
        });
        return result;
    }
    // Within a row the number under way moves geometrically towards 1 / chance.
    double outlast_lap = 1.0;
    const auto lap = [&](double under_way) {
        outlast_lap = 1.0;
        for (std::size_t t = 0; t < chances.size(); t++) {
            const double c = chances[t];
            if (c < 1e-9) {
                result[t] = under_way + (slots - 1.0) / 2;
                under_way += slots;
                continue;
            }
            const double outlast = slots == 1.0 ? 1.0 - c : std::pow(1.0 - c, slots);
            result[t] = 1.0 / c + (under_way - 1.0 / c) * (1.0 - outlast) / (c * slots);
            under_way = 1.0 / c + (under_way - 1.0 / c) * outlast;
            outlast_lap = outlast_lap < 1e-100 ? 0.0 : outlast_lap * outlast;
        }
        return under_way;
    };
    // All the laps together are a geometric series in the first.
    const double after_first = lap(0.0);
    if (outlast_lap < 1.0) {
        lap(after_first / (1.0 - outlast_lap));
    } else {
        result.assign(result.size(), HUGE_VAL);
    }
    return result;
}

double replay::ettr(const band_states& states, const std::vector<double>& p) const
{
    return mean_of(waiting(chances(states, p)));
}

double replay::cost_of_outage(const band_states& states,
                              const std::vector<double>& p,
                              std::size_t channel,
                              double rows) const
{
    std::vector<double> busy = chances(states, p);
    const double before = mean_of(waiting(busy));
    const auto length =
        static_cast<std::size_t>(std::min(rows, static_cast<double>(busy.size())));
    // It comes at each of several times, so that the other channels are as they usually
    // are.
    const std::size_t times = std::clamp<std::size_t>(busy.size() / length / 4, 1, 16);
    for (std::size_t k = 0; k < times; k++) {
        const std::size_t first = k * busy.size() / times;
        for (std::size_t t = first; t < first + length; t++) {
            busy[t] -= p[channel] * p[channel] * (r[states.free[channel][t]] - r[0]);
            busy[t] = std::max(busy[t], 0.0);
        }
    }
    return (mean_of(waiting(busy)) - before) / static_cast<double>(times);
}

// What the ETTR has over that of a free band is a sum over outages, of which a few long
// ones may carry most. So the interval is Fay and Feuer's for a weighted sum of Poisson
// counts, whose upper end allows for one more event of the largest weight.
std::array<double, 2> replay::interval(const std::vector<double>& waiting,
                                       const std::vector<double>& p,
                                       double unseen) const
{
    constexpr std::size_t stretches = 24;
    const double overlap = std::inner_product(p.begin(), p.end(), p.begin(), 0.0);
    const double least = std::min(1.0 / (overlap * r[1]),
                                  *std::min_element(waiting.begin(), waiting.end()));
    const double most = 1.0 / (overlap * r[0]);
    const double excess = mean_of(waiting) - least;
    if (!std::isfinite(excess)) {
        return { std::isfinite(least) ? least : 1.0, HUGE_VAL };
    }
    const auto means = stretch_means(waiting, stretches);
    // Longer stretches show longer memory.
    const double variance = std::max(
        variance_of_mean(means), variance_of_mean(stretch_means(waiting, stretches / 4)));
    const double largest =
        (*std::max_element(means.begin(), means.end()) - least - excess) /
        static_cast<double>(means.size());
    const double one_busy_row =
        std::min(most - least, slots_per_row) / static_cast<double>(waiting.size());
    unseen = std::fmax(unseen, std::max(largest, one_busy_row));
    if (std::isinf(unseen)) {
        return { least, HUGE_VAL };
    }
    return { least + gamma_quantile(excess, variance, 0.02),
             std::min(most,
                      least + gamma_quantile(
                                  excess + unseen, variance + unseen * unseen, 0.98)) };
}

} // namespace gr::rendezvous
