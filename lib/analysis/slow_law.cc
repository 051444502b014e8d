// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/slow_law.h"

#include <boost/math/constants/constants.hpp>
#include <algorithm>
#include <complex>
#include <map>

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
                   const channel_weights& weights)
{
    std::map<std::pair<double, std::vector<double>>, unsigned> alike;
    for (std::size_t i = 0; i < weights.size(); i++) {
        if (weights[i] > 0.0) {
            alike[{ weights[i], state_probs[i] }]++;
        }
    }
    for (const auto& [key, count] : alike) {
        const auto& [weight, probs] = key;
        group channels{ {}, count };
        double least = infinity;
        for (std::size_t x = 0; x < r.size(); x++) {
            if (probs[x] > 0.0) {
                channels.terms.push_back({ probs[x], weight * r[x] });
                least = std::min(least, weight * r[x]);
                d_mean_chance += count * probs[x] * weight * r[x];
            }
        }
        d_least_chance += count * least;
        d_groups.push_back(std::move(channels));
    }
}

template <class T>
T slow_law::laplace(T s) const
{
    T product = 1.0;
    for (const group& channels : d_groups) {
        T factor = 0.0;
        for (const term& state : channels.terms) {
            factor += state.probability * std::exp(-s * state.chance);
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
    const double from = -16.0 - std::log(d_mean_chance);
    const double to = std::min(std::log(negligible) - std::log(d_least_chance), 709.0);

    // Below the first node the transform is 1 to within 1e-7: a geometric series.
    double inverse = std::exp(from) / std::expm1(step);
    double inverse_square = 0.0;
    for (int k = 0; from + (k - 1) * step < to; k++) {
        const double s = std::exp(from + k * step);
        const double value = s * laplace(s);
        inverse += value;
        inverse_square += s * value;
    }
    return { step * inverse, step * (2.0 * inverse_square - inverse) };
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
            dead += state.chance == 0.0 ? state.probability : 0.0;
        }
        product *= power(dead, channels.count);
    }
    return product;
}

} // namespace gr::rendezvous
