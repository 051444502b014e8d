// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/slow_law.h"

#include <boost/math/constants/constants.hpp>
#include <algorithm>
#include <complex>

namespace gr::rendezvous {
namespace {

//! exp(-negligible) is lost beside 1 in a double.
constexpr double negligible = 45.0;

template <class T>
T power(T base, unsigned exponent)
{
    T result = (exponent & 1U) != 0 ? base : T(1.0);
    while ((exponent >>= 1U) != 0) {
        base *= base;
        if ((exponent & 1U) != 0) {
            result *= base;
        }
    }
    return result;
}

double sin_minus_angle(double angle)
{
    const double square = angle * angle;
    if (square > 1e-4) {
        return std::sin(angle) - angle;
    }
    return -angle * square / 6.0 * (1.0 - square / 20.0 * (1.0 - square / 42.0));
}

} // namespace

slow_law::slow_law(const matrix& state_probs,
                   const std::vector<double>& r,
                   const channel_groups& groups)
{
    for (const channel_group& alike : groups) {
        group channels{ {}, alike.weight, static_cast<unsigned>(alike.channels.size()) };
        const auto& probs = state_probs[alike.channels.front()];
        const double total_weight = channels.count * channels.weight;
        double least = infinity;
        for (std::size_t x = 0; x < r.size(); x++) {
            if (probs[x] > 0.0) {
                channels.terms.push_back({ probs[x], r[x] });
                least = std::min(least, r[x]);
                d_mean_chance += total_weight * probs[x] * r[x];
            }
        }
        d_least_chance += total_weight * least;
        d_groups.push_back(std::move(channels));
    }
}

std::vector<double> slow_law::nodes(double log_first, double step) const
{
    const double from = log_first - std::log(d_mean_chance);
    const double to = std::min(std::log(negligible) - std::log(d_least_chance), 709.0);
    std::vector<double> result{ std::exp(from) };
    const double ratio = std::exp(step);
    for (int k = 0; from + k * step < to; k++) {
        result.push_back(result.back() * ratio);
    }
    return result;
}

template <class T>
T slow_law::laplace(T s) const
{
    T product = 1.0;
    for (const group& channels : d_groups) {
        T factor = 0.0;
        for (const term& state : channels.terms) {
            factor += state.probability * std::exp(-s * (channels.weight * state.r));
        }
        product *= power(factor, channels.count);
    }
    return product;
}

// E[1/A] and E[1/A^2] are the integrals of E[exp(-s A)] and s E[exp(-s A)] over s > 0.
// The trapezoid rule in log s has relative error about exp(-pi^2 / step).
moments slow_law::raw_moments() const
{
    if (d_least_chance == 0.0) {
        return {};
    }
    constexpr double step = 0.25;
    const auto points = nodes(-16.0, step);

    // Below the first node the transform is 1 to within 1e-7: a geometric series.
    double inverse = points.front() / std::expm1(step);
    double inverse_square = 0.0;
    for (const double s : points) {
        const double value = s * laplace(s);
        inverse += value;
        inverse_square += s * value;
    }
    return { step * inverse, step * (2.0 * inverse_square - inverse) };
}

double slow_law::mean_and_gradient(double share, std::vector<double>& gradient) const
{
    if (d_least_chance == 0.0) {
        return infinity;
    }
    constexpr double step = 0.45;
    const auto points = nodes(-9.0, step);
    double inverse = points.front() / std::expm1(step);
    std::vector<double> slopes(d_groups.size());
    for (const double s : points) {
        double value = s;
        for (std::size_t g = 0; g < d_groups.size() && value > 0.0; g++) {
            double factor = 0.0;
            double tilted = 0.0;
            for (const term& state : d_groups[g].terms) {
                const double exponent = s * d_groups[g].weight * state.r;
                const double part =
                    exponent < 100.0 ? state.probability * std::exp(-exponent) : 0.0;
                factor += part;
                tilted += part * state.r;
            }
            value *= power(factor, d_groups[g].count);
            slopes[g] = factor > 0.0 ? d_groups[g].count * tilted / factor : 0.0;
        }
        inverse += value;
        for (std::size_t g = 0; g < d_groups.size(); g++) {
            gradient[g] -= share * step * s * value * slopes[g];
        }
    }
    return step * inverse;
}

// E[(1 - A)^t] is t! times the coefficient of s^t in exp(s) E[exp(-s A)]. Cauchy's
// integral on the circle |s| = t extracts it without cancellation, and the integrand is
// so concentrated near the real axis that a few dozen nodes serve for any t. Dividing by
// the same sum for A = 0 supplies t! / t^t.
double slow_law::survival(std::uint64_t slots) const
{
    const auto t = static_cast<double>(slots);
    const auto half_turn = static_cast<std::int64_t>(5.0 * std::sqrt(t) + 16.0);
    double sum = 0.0;
    double unit_sum = 0.0;
    for (std::int64_t k = 0; k <= half_turn; k++) {
        const double angle = boost::math::double_constants::pi * static_cast<double>(k) /
                             static_cast<double>(half_turn);
        const double decay = 2.0 * t * std::pow(std::sin(angle / 2.0), 2);
        if (std::min(decay, t) > negligible) {
            break;
        }
        const double both_sides = k == 0 || k == half_turn ? 1.0 : 2.0;
        const auto kernel =
            std::polar(both_sides * std::exp(-decay), t * sin_minus_angle(angle));
        sum += (kernel * laplace(std::polar(t, angle))).real();
        unit_sum += kernel.real();
    }
    return sum / unit_sum;
}

double slow_law::never_meet() const
{
    double product = 1.0;
    for (const group& channels : d_groups) {
        double dead = 0.0;
        for (const term& state : channels.terms) {
            dead += channels.weight * state.r == 0.0 ? state.probability : 0.0;
        }
        product *= power(dead, channels.count);
    }
    return product;
}

} // namespace gr::rendezvous
