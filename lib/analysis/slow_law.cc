// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/slow_law.h"

#include <Eigen/Core>
#include <boost/math/constants/constants.hpp>
#include <algorithm>
#include <array>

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
    : d_r(r),
      d_counts(groups.size()),
      d_probs(r.size() * groups.size()),
      d_chances(d_probs.size())
{
    for (std::size_t g = 0; g < groups.size(); g++) {
        d_counts[g] = groups[g].channels.size();
        double least = infinity;
        for (std::size_t x = 0, term = g; x < r.size(); x++, term += groups.size()) {
            d_probs[term] = state_probs[groups[g].channels.front()][x];
            if (d_probs[term] > 0.0) {
                d_chances[term] = groups[g].weight * r[x];
                least = std::min(least, d_chances[term]);
                d_mean_chance += d_counts[g] * d_probs[term] * d_chances[term];
            }
        }
        d_least_chance += d_counts[g] * least;
    }
}

std::complex<double> slow_law::laplace(std::complex<double> s) const
{
    std::complex<double> product = 1.0;
    for (std::size_t g = 0; g < d_counts.size(); g++) {
        std::complex<double> factor = 0.0;
        for (std::size_t term = g; term < d_probs.size(); term += d_counts.size()) {
            factor += d_probs[term] * std::exp(-s * d_chances[term]);
        }
        product *= power(factor, d_counts[g]);
    }
    return product;
}

// Doubling s squares exp(-s chance), so only the first octave of nodes needs an
// exponential. The squaring is done on the complement, where it loses no precision.
template <int PerOctave, class Visitor>
double slow_law::integrate(double log_first, Visitor visit) const
{
    const std::size_t groups = d_counts.size();
    const std::size_t terms = d_probs.size();
    const double ratio = std::exp2(1.0 / PerOctave);
    const double first = std::exp(log_first) / d_mean_chance;
    const double last = std::min(negligible / d_least_chance, 1e300);

    std::vector<double> scratch(PerOctave * terms + groups);
    double* __restrict factors = &scratch[PerOctave * terms];
    std::array<double, PerOctave> s{};
    for (int phase = 0; phase < PerOctave; phase++) {
        s[phase] = phase == 0 ? first : s[phase - 1] * ratio;
        for (std::size_t term = 0; term < terms; term++) {
            const double x = s[phase] * d_chances[term];
            scratch[phase * terms + term] =
                x < 1e-4 ? x * (1.0 - x / 2.0 * (1.0 - x / 3.0 * (1.0 - x / 4.0)))
                         : -std::expm1(-x);
        }
    }

    // Below the first node the transform is 1 - s E[A]: two geometric series.
    double sum =
        first / (ratio - 1.0) - first * first * d_mean_chance / (ratio * ratio - 1.0);
    const bool distinct = *std::max_element(d_counts.begin(), d_counts.end()) == 1;
    for (int phase = 0; s[phase] < last;
         s[phase] *= 2.0, phase = (phase + 1) % PerOctave) {
        double* __restrict spent = &scratch[phase * terms];
        for (std::size_t g = 0; g < groups; g++) {
            factors[g] = d_probs[g] * (1.0 - spent[g]);
        }
        for (std::size_t row = groups; row < terms; row += groups) {
            for (std::size_t g = 0; g < groups; g++) {
                factors[g] += d_probs[row + g] * (1.0 - spent[row + g]);
            }
        }
        double value = s[phase];
        if (distinct) {
            value *=
                Eigen::ArrayXd::Map(factors, static_cast<Eigen::Index>(groups)).prod();
        } else {
            for (std::size_t g = 0; g < groups; g++) {
                value *= power(factors[g], d_counts[g]);
            }
        }
        // The transform only falls, so this bounds what is left of both integrals.
        if (value / s[phase] * last * last < 1e-17 * sum) {
            break;
        }
        sum += value;
        visit(s[phase], value, spent, factors);
        for (std::size_t term = 0; term < terms; term++) {
            spent[term] += spent[term] * (1.0 - spent[term]);
        }
    }
    return sum;
}

// E[1/A] and E[1/A^2] are the integrals of E[exp(-s A)] and s E[exp(-s A)] over s > 0.
// The trapezoid rule in log s has relative error about exp(-pi^2 / step).
moments slow_law::raw_moments() const
{
    if (d_least_chance == 0.0) {
        return {};
    }
    const double step = std::log(2.0) / 3;
    double inverse_square = 0.0;
    const double inverse =
        integrate<3>(-15.0, [&](double s, double value, auto... /*terms*/) {
            inverse_square += s * value;
        });
    return { step * inverse, step * (2.0 * inverse_square - inverse) };
}

double slow_law::mean_and_gradient(double share, std::vector<double>& gradient) const
{
    if (d_least_chance == 0.0) {
        return infinity;
    }
    const double step = std::log(2.0) / 2;
    const std::size_t groups = d_counts.size();
    return step *
           integrate<2>(
               -7.0,
               [&](double s, double value, const double* spent, const double* factors) {
                   for (std::size_t g = 0; g < groups; g++) {
                       double tilted = 0.0;
                       for (std::size_t x = 0, term = g; x < d_r.size();
                            x++, term += groups) {
                           tilted += d_probs[term] * (1.0 - spent[term]) * d_r[x];
                       }
                       gradient[g] -=
                           share * step * s * value * d_counts[g] * tilted / factors[g];
                   }
               });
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
    for (std::size_t g = 0; g < d_counts.size(); g++) {
        double dead = 0.0;
        for (std::size_t term = g; term < d_probs.size(); term += d_counts.size()) {
            dead += d_chances[term] == 0.0 ? d_probs[term] : 0.0;
        }
        product *= power(dead, d_counts[g]);
    }
    return product;
}

} // namespace gr::rendezvous
