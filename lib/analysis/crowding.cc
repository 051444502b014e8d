// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/crowding.h"

#include <algorithm>
#include <cmath>

namespace gr::rendezvous {
namespace {

//! With one or two mini-slots a factor of a term can reach 0. It is kept this far above,
//! so that its logarithm and its slope stay finite.
constexpr double least_factor = 0x1p-40;

} // namespace

// A beacon is clear if none of the listener's other neighbours shares its cell. Either
// direction will do, so the chance that both are clear is taken off.
channel_weights pair_weights(const topology& network,
                             const std::vector<std::vector<double>>& p,
                             const node_settings& settings)
{
    const auto mini_slots = static_cast<double>(settings.mini_slots);
    channel_weights weights(p[0].size());
    std::vector<std::array<double, 4>> clear(weights.size(), { 1.0, 1.0, 1.0, 1.0 });
    for (std::uint32_t node = 2; node < network.nodes(); node++) {
        const double first = network.link_between(0, node) ? 1.0 : 0.0;
        const double second = network.link_between(1, node) ? 1.0 : 0.0;
        for (std::size_t i = 0; i < weights.size(); i++) {
            const double x = p[node][i] / mini_slots;
            auto& [at_first, at_second, both_apart, both_together] = clear[i];
            at_first *= 1.0 - first * x;
            at_second *= 1.0 - second * x;
            both_apart *= 1.0 - (first + second) * x;
            both_together *= 1.0 - std::max(first, second) * x;
        }
    }
    for (std::size_t i = 0; i < weights.size(); i++) {
        const auto [at_first, at_second, both_apart, both_together] = clear[i];
        const double apart = at_first + at_second - both_apart;
        const double together = at_first + at_second - both_together;
        const double either = settings.duplex == duplex::full
                                  ? apart + (together - apart) / mini_slots
                                  : apart;
        weights[i] = settings.slot_efficiency() * p[0][i] * p[1][i] * either;
    }
    return weights;
}

crowding::crowding(const topology& network, const node_settings& settings)
    : d_mini_slots(static_cast<double>(settings.mini_slots))
{
    double first = 0.0;
    double second = 0.0;
    double common = 0.0;
    for (std::uint32_t node = 2; node < network.nodes(); node++) {
        const bool near_first = network.link_between(0, node).has_value();
        const bool near_second = network.link_between(1, node).has_value();
        first += near_first ? 1 : 0;
        second += near_second ? 1 : 0;
        common += near_first && near_second ? 1 : 0;
    }
    // If either has no other neighbour, it hears whenever the other would.
    if (first > 0 && second > 0) {
        const double together =
            settings.duplex == duplex::full ? 1.0 / d_mini_slots : 0.0;
        d_terms = { { 1.0, first, 0.0 },
                    { 1.0, second, 0.0 },
                    { together - 1.0, first + second - 2.0 * common, common },
                    { -together, first + second - common, 0.0 } };
    }
}

double crowding::value(const term& part, double p) const
{
    const double x = p / d_mini_slots;
    const auto log_of = [](double taken) {
        return std::log1p(-std::min(taken, 1.0 - least_factor));
    };
    return part.share * std::exp(part.one * log_of(x) + part.two * log_of(2.0 * x));
}

double crowding::decay(const term& part, double p) const
{
    const auto left = [this](double taken) {
        return std::max(d_mini_slots - taken, least_factor * d_mini_slots);
    };
    return part.one / left(p) + 2.0 * part.two / left(2.0 * p);
}

double crowding::weight(double p) const
{
    double sum = is_empty() ? 1.0 : 0.0;
    for (const term& part : d_terms) {
        sum += value(part, p);
    }
    return p * p * sum;
}

double crowding::slope(double p) const
{
    double sum = is_empty() ? 2.0 : 0.0;
    for (const term& part : d_terms) {
        sum += value(part, p) * (2.0 - p * decay(part, p));
    }
    return p * sum;
}

// The weight is p^2 g, and minus its second derivative is -2 g - 4 p g' - p^2 g''. A term
// T of g shrinks as p grows, with T' = -decay T, and T'' between 0 and decay^2 T.
double crowding::most_above_chord(double low, double high) const
{
    double curvature = 0.0;
    double most = 0.0;
    for (const term& part : d_terms) {
        const double largest = value(part, low);
        const double fall = high * decay(part, high);
        curvature += largest > 0.0 ? largest * 4.0 * fall : -largest * fall * fall;
        most += std::max(largest, 0.0) * high * high;
    }
    return std::min(curvature * (high - low) * (high - low) / 8.0, most);
}

} // namespace gr::rendezvous
