// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/slow_distribution.h"

#include <Eigen/Core>
#include <boost/math/constants/constants.hpp>
#include <boost/mp11/algorithm.hpp>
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

// Inlined beside a small constant count, Eigen's unused loops draw false warnings.
[[gnu::noinline]] double product_of(const double* factors, std::size_t count)
{
    return Eigen::ArrayXd::Map(factors, static_cast<Eigen::Index>(count)).prod();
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

slow_distribution::slow_distribution(const std::vector<double>& r, std::size_t groups)
    : d_r(r), d_counts(groups), d_weights(groups), d_probs(r.size() * groups)
{
}

slow_distribution::slow_distribution(const matrix& state_probs,
                                     const std::vector<double>& r,
                                     const channel_groups& groups)
    : slow_distribution(r, groups.size())
{
    for (std::size_t g = 0; g < groups.size(); g++) {
        const auto& [weight, channels] = groups[g];
        set_group(g, state_probs[channels.front()], weight, channels.size());
    }
}

slow_distribution::slow_distribution(const matrix& state_probs,
                                     const std::vector<double>& r,
                                     const packed_groups& groups,
                                     const channel_weights& weights)
    : slow_distribution(r, groups.size())
{
    for (std::size_t g = 0; g < groups.size(); g++) {
        const std::uint32_t first = groups.channels[groups.starts[g]];
        set_group(g,
                  state_probs[first],
                  weights[first],
                  groups.starts[g + 1] - groups.starts[g]);
    }
}

void slow_distribution::set_group(std::size_t group,
                                  const std::vector<double>& probs,
                                  double weight,
                                  unsigned count)
{
    d_counts[group] = count;
    d_weights[group] = weight;
    double least = infinity;
    for (std::size_t x = 0; x < d_r.size(); x++) {
        d_probs[x * d_counts.size() + group] = probs[x];
        if (probs[x] > 0.0) {
            least = std::min(least, weight * d_r[x]);
            d_mean_chance += count * probs[x] * (weight * d_r[x]);
        }
    }
    d_least_chance += count * least;
}

std::complex<double> slow_distribution::laplace(std::complex<double> s) const
{
    std::complex<double> product = 1.0;
    for (std::size_t g = 0; g < d_counts.size(); g++) {
        std::complex<double> factor = 0.0;
        for (std::size_t x = 0; x < d_r.size(); x++) {
            if (const double prob = d_probs[x * d_counts.size() + g]; prob > 0.0) {
                factor += prob * std::exp(-s * (d_weights[g] * d_r[x]));
            }
        }
        product *= power(factor, d_counts[g]);
    }
    return product;
}

// A channel's factor may be 0, so those before it and after it are multiplied out.
void slow_distribution::add_laplace_slopes(std::complex<double> s,
                                           std::complex<double> factor,
                                           std::vector<double>& slopes) const
{
    const std::size_t groups = d_counts.size();
    std::vector<std::array<std::complex<double>, 2>> parts(
        groups); // whole, and its slope
    for (std::size_t g = 0; g < groups; g++) {
        std::complex<double> one = 0.0;
        std::complex<double> biased = 0.0;
        for (std::size_t x = 0; x < d_r.size(); x++) {
            const auto term =
                d_probs[x * groups + g] * std::exp(-s * (d_weights[g] * d_r[x]));
            one += term;
            biased += term * d_r[x];
        }
        const auto others = power(one, d_counts[g] - 1);
        parts[g] = { others * one,
                     factor * others * biased * -s * static_cast<double>(d_counts[g]) };
        factor *= parts[g][0];
    }
    std::complex<double> after = 1.0;
    for (std::size_t g = groups; g-- > 0; after *= parts[g][0]) {
        slopes[g] += (parts[g][1] * after).real();
    }
}

// Below the first node the transform is 1 - s E[A]: two geometric series.
template <int PerOctave>
slow_distribution::rule_start slow_distribution::start_at(double log_first) const
{
    const double ratio = std::exp2(1.0 / PerOctave);
    const double s = std::exp(log_first) / d_mean_chance;
    return { s, s / (ratio - 1.0) - s * s * d_mean_chance / (ratio * ratio - 1.0) };
}

double slow_distribution::last_node() const
{
    return std::min(negligible / d_least_chance, 1e300);
}

// The transform only falls, so this bounds what is left of both integrals.
bool slow_distribution::is_spent(double transform, double sum) const
{
    return transform * last_node() * last_node() < 1e-17 * sum;
}

// Doubling s squares exp(-s chance), so only the first octave of nodes needs an
// exponential. The squaring is done on the complement, where it loses no precision.
template <int PerOctave, class States, class Count, class Visitor>
void slow_distribution::walk(
    double first, States states, std::size_t group, Count count, Visitor visit) const
{
    const std::size_t terms = states * count;
    std::vector<double> scratch((PerOctave + 1) * terms + count);
    double* __restrict probs = &scratch[PerOctave * terms];
    double* __restrict factors = probs + terms;
    std::array<double, PerOctave> s{};
    for (int phase = 0; phase < PerOctave; phase++) {
        s[phase] = phase == 0 ? first : s[phase - 1] * std::exp2(1.0 / PerOctave);
        for (std::size_t state = 0; state < states; state++) {
            const std::size_t row = state * d_counts.size() + group;
            std::copy_n(&d_probs[row], count, probs + state * count);
            for (std::size_t g = 0; g < count; g++) {
                const double x = s[phase] * (d_weights[group + g] * d_r[state]);
                scratch[phase * terms + state * count + g] =
                    x < 1e-4 ? x * (1.0 - x / 2.0 * (1.0 - x / 3.0 * (1.0 - x / 4.0)))
                             : -std::expm1(-x);
            }
        }
    }

    const unsigned* counts = &d_counts[group];
    const bool distinct = *std::max_element(counts, counts + count) == 1;
    const double last = last_node();
    for (int phase = 0; s[phase] < last;
         s[phase] *= 2.0, phase = (phase + 1) % PerOctave) {
        double* __restrict spent = &scratch[phase * terms];
        for (std::size_t g = 0; g < count; g++) {
            factors[g] = probs[g] * (1.0 - spent[g]);
        }
        for (std::size_t row = count; row < terms; row += count) {
            for (std::size_t g = 0; g < count; g++) {
                factors[g] += probs[row + g] * (1.0 - spent[row + g]);
            }
        }
        double product = 1.0;
        if (distinct) {
            product = product_of(factors, count);
        } else {
            for (std::size_t g = 0; g < count; g++) {
                product *= power(factors[g], counts[g]);
            }
        }
        if (!visit(s[phase], product, spent, factors)) {
            return;
        }
        for (std::size_t term = 0; term < terms; term++) {
            spent[term] += spent[term] * (1.0 - spent[term]);
        }
    }
}

// E[1/A] and E[1/A^2] are the integrals of E[exp(-s A)] and s E[exp(-s A)] over s > 0.
// The trapezoid rule in log s has relative error about exp(-pi^2 / step).
moments slow_distribution::raw_moments() const
{
    // Each batch goes through all the nodes while it is in the processor's nearest cache.
    constexpr std::size_t batch = 280;
    if (d_least_chance == 0.0) {
        return {};
    }
    const rule_start start = start_at<3>(-15.0);
    std::vector<double> transform;
    double inverse = 0.0;
    double inverse_square = 0.0;
    // The groups of most weight come first, and end the walk soonest for the others.
    for (std::size_t group = 0; group < d_counts.size(); group += batch) {
        std::size_t node = 0;
        inverse = start.sum;
        inverse_square = 0.0;
        walk<3>(start.s,
                d_r.size(),
                group,
                std::min(batch, d_counts.size() - group),
                [&](double s, double product, auto... /*terms*/) {
                    if (group == 0) {
                        transform.push_back(1.0);
                    }
                    if (node == transform.size() ||
                        is_spent(transform[node] *= product, inverse)) {
                        return false;
                    }
                    inverse += s * transform[node];
                    inverse_square += s * (s * transform[node++]);
                    return true;
                });
        transform.resize(node);
    }
    const double step = std::log(2.0) / 3;
    return { step * inverse, step * (2.0 * inverse_square - inverse) };
}

template <class States, class Count>
double slow_distribution::mean_and_gradient(States states,
                                            Count groups,
                                            double share,
                                            double* __restrict gradient) const
{
    const double step = std::log(2.0) / 2;
    const rule_start start = start_at<2>(-7.0);
    double sum = start.sum;
    walk<2>(start.s,
            states,
            0,
            groups,
            [&](double s, double product, const double* spent, const double* factors) {
                if (is_spent(product, sum)) {
                    return false;
                }
                const double value = s * product;
                sum += value;
                for (std::size_t g = 0; g < groups; g++) {
                    double biased = 0.0;
                    for (std::size_t x = 0, term = g; x < states; x++, term += groups) {
                        biased += d_probs[term] * (1.0 - spent[term]) * d_r[x];
                    }
                    gradient[g] -=
                        share * step * s * value * d_counts[g] * biased / factors[g];
                }
                return true;
            });
    return step * sum;
}

// A search on equal channels spends most of its time on a few groups of two states. With
// those sizes as constants, the compiler unrolls the loops.
double slow_distribution::mean_and_gradient(double share,
                                            std::vector<double>& gradient) const
{
    if (d_least_chance == 0.0) {
        return infinity;
    }
    const std::size_t groups = d_counts.size();
    if (d_r.size() != 2 || groups > 8) {
        return mean_and_gradient(d_r.size(), groups, share, gradient.data());
    }
    return boost::mp11::mp_with_index<8>(groups - 1, [&](auto less_one) {
        return mean_and_gradient(boost::mp11::mp_size_t<2>(),
                                 boost::mp11::mp_size_t<less_one + 1>(),
                                 share,
                                 gradient.data());
    });
}

// E[(1 - A)^t] is t! times the coefficient of s^t in exp(s) E[exp(-s A)]. Cauchy's
// integral on the circle |s| = t extracts it without cancellation, and the integrand is
// so concentrated near the real axis that a few dozen nodes serve for any t. Dividing by
// the same sum for A = 0 supplies t! / t^t.
double slow_distribution::survival_and_gradient(std::uint64_t slots,
                                                double share,
                                                std::vector<double>* gradient) const
{
    std::vector<double> slopes(gradient != nullptr ? gradient->size() : 0);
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
        if (!slopes.empty()) {
            add_laplace_slopes(std::polar(t, angle), kernel, slopes);
        }
    }
    for (std::size_t g = 0; g < slopes.size(); g++) {
        (*gradient)[g] += share * slopes[g] / unit_sum;
    }
    return sum / unit_sum;
}

double slow_distribution::survival(std::uint64_t slots) const
{
    return survival_and_gradient(slots, 0.0, nullptr);
}

double slow_distribution::never_meet() const
{
    double product = 1.0;
    for (std::size_t g = 0; g < d_counts.size(); g++) {
        double dead = 0.0;
        for (std::size_t x = 0; x < d_r.size(); x++) {
            dead += d_weights[g] * d_r[x] == 0.0 ? d_probs[x * d_counts.size() + g] : 0.0;
        }
        product *= power(dead, d_counts[g]);
    }
    return product;
}

} // namespace gr::rendezvous
