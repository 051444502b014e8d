// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/crowding.h"

#include <algorithm>
#include <cmath>

namespace gr::rendezvous {
namespace {

//! With one or two mini-slots a factor of a term can reach 0. It is kept this far above,
//! so that its logarithm and its slope stay finite.
constexpr double least_factor = 0x1p-40;

/*!
 * The chances of how many other beacons collide with the one that the first node is to
 * hear, and with the one that the second is. Counts that capture cannot save share a
 * place.
 */
class collision_counts
{
public:
    explicit collision_counts(const std::vector<double>& capture)
        : d_size(capture.size() + 2), d_chances(d_size * d_size), d_survival(d_size, 0.0)
    {
        d_survival[0] = 1.0;
        for (std::size_t k = 0; k < capture.size(); k++) {
            d_survival[k + 1] = capture[k] / static_cast<double>(k + 2);
        }
    }

    void clear()
    {
        std::fill(d_chances.begin(), d_chances.end(), 0.0);
        d_chances[0] = 1.0;
    }

    //! A node adds to only the \p first count, only the \p second, or \p both.
    void add(double first, double second, double both)
    {
        const std::size_t last = d_size - 1;
        for (std::size_t a = d_size; a-- > 0;) {
            for (std::size_t b = d_size; b-- > 0;) {
                const double chance = d_chances[a * d_size + b];
                const std::size_t next_a = std::min(a + 1, last) * d_size;
                const std::size_t next_b = std::min(b + 1, last);
                d_chances[a * d_size + b] *= std::max(1.0 - first - second - both, 0.0);
                d_chances[next_a + b] += chance * first;
                d_chances[a * d_size + next_b] += chance * second;
                d_chances[next_a + next_b] += chance * both;
            }
        }
    }

    //! That either beacon is heard.
    double either() const
    {
        double sum = 0.0;
        for (std::size_t k = 0; k < d_chances.size(); k++) {
            const double first = d_survival[k / d_size];
            sum += d_chances[k] * (first + (1.0 - first) * d_survival[k % d_size]);
        }
        return sum;
    }

private:
    std::size_t d_size;
    std::vector<double> d_chances;
    std::vector<double> d_survival; //!< of one beacon, by how many others collide with it
};

} // namespace

// The pair's two beacons are in different mini-slots, or in full duplex perhaps in one.
channel_weights pair_weights(const topology& network,
                             const std::vector<std::vector<double>>& p,
                             const node_settings& settings,
                             const std::vector<double>& capture)
{
    const auto mini_slots = static_cast<double>(settings.mini_slots);
    std::vector<std::array<double, 2>> is_near(network.nodes());
    for (const std::uint32_t own : { 0, 1 }) {
        for (const topology::neighbour& other : network.neighbours(own)) {
            is_near[other.node].at(own) = 1.0;
        }
    }
    channel_weights weights(p[0].size());
    collision_counts apart(capture);
    collision_counts together(capture);
    for (std::size_t i = 0; i < weights.size(); i++) {
        apart.clear();
        together.clear();
        for (std::uint32_t node = 2; node < network.nodes() && p[0][i] * p[1][i] > 0.0;
             node++) {
            const auto [first, second] = is_near[node];
            if (const double x = p[node][i] / mini_slots; x * (first + second) > 0.0) {
                apart.add(first * x, second * x, 0.0);
                together.add(first * (1.0 - second) * x,
                             second * (1.0 - first) * x,
                             first * second * x);
            }
        }
        const double in_one = settings.duplex == duplex::full ? 1.0 / mini_slots : 0.0;
        const double either =
            settings.mini_slots == 1
                ? together.either()
                : apart.either() + in_one * (together.either() - apart.either());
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
