// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/rate_family.h"

#include "analysis/binomial.h"
#include "analysis/make_distribution.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

constexpr double nodes_per_octave = 4.0;
//! Of a meeting in the best states, at the last node before it is sure.
constexpr double closest_odds = 16384.0;

struct unsolved : std::invalid_argument {
    unsolved() : invalid_argument("model: cannot be solved exactly for other values of r")
    {
    }
};

} // namespace

rate_family::rate_family(channel_model model,
                         channel_weights weights,
                         std::uint64_t max_slots)
    : d_model(std::move(model)), d_weights(std::move(weights))
{
    for (std::uint64_t edge = 1; edge < max_slots;
         edge += std::max<std::uint64_t>(edge / 4, 1)) {
        d_edges.push_back(edge);
    }
    d_edges.push_back(max_slots);
    const double best = std::accumulate(d_weights.begin(), d_weights.end(), 0.0) *
                        *std::max_element(d_model.r().begin(), d_model.r().end());
    d_largest = std::clamp(1.0 / best, 1.0, 1e12);
    // 1 is always a node, as the test of the rate needs it exactly.
    const bool is_sure = d_largest < 1.0 + 1.0 / closest_odds;
    d_largest = is_sure ? 1.0 : d_largest;
    d_origin = is_sure ? 0.0 : log_odds(1.0);
    d_top_node = static_cast<int>(
                     std::ceil(nodes_per_octave * (std::log2(closest_odds) - d_origin))) +
                 1;
}

double rate_family::log_odds(double factor) const
{
    return std::log2(factor / (d_largest - factor));
}

double rate_family::node_factor(int node) const
{
    return node == d_top_node
               ? d_largest
               : d_largest / (1.0 + std::exp2(-d_origin - node / nodes_per_octave));
}

const std::vector<double>& rate_family::survival_at(int node) const
{
    const std::lock_guard lock(d_mutex);
    std::vector<double>& survival = d_survival[node];
    if (survival.empty()) {
        channel_weights scaled = d_weights;
        for (double& weight : scaled) {
            weight *= node_factor(node) * (1.0 - 1e-15);
        }
        const distribution_ptr distribution = exact_distribution(d_model, scaled);
        if (!distribution) {
            throw unsolved();
        }
        double left = 1.0;
        for (const std::uint64_t edge : d_edges) {
            left =
                left > 1e-100 ? std::clamp(distribution->survival(edge), 0.0, left) : 0.0;
            survival.push_back(left);
        }
    }
    return survival;
}

// A cubic through four nodes. P(TTR > t) is a polynomial of degree t in the factor.
// Further out its logarithm is the smoother, and is nearly linear in the best
// states' hazard.
std::vector<double> rate_family::probabilities(double factor) const
{
    const bool is_last = factor >= node_factor(d_top_node - 1);
    const int points = is_last ? 2 : 4;
    const int first =
        is_last ? d_top_node - 1
                : std::min(static_cast<int>(std::floor(nodes_per_octave *
                                                       (log_odds(factor) - d_origin))) -
                               1,
                           d_top_node - points);
    const auto lagrange = [&](auto place) {
        std::array<double, 4> shares{};
        for (int k = 0; k < points; k++) {
            shares[k] = 1.0;
            for (int j = 0; j < points; j++) {
                const double other = place(node_factor(first + j));
                shares[k] *= j == k ? 1.0
                                    : (place(factor) - other) /
                                          (place(node_factor(first + k)) - other);
            }
        }
        return shares;
    };
    const auto shares = lagrange([](double at) { return at; });
    const auto log_shares =
        is_last ? shares
                : lagrange([this](double at) { return std::log1p(-at / d_largest); });
    std::array<const double*, 4> known{};
    for (int k = 0; k < points; k++) {
        known[k] = survival_at(first + k).data();
    }
    std::vector<double> bins;
    double before = 1.0;
    for (std::size_t e = 0; e < d_edges.size(); e++) {
        const bool by_logarithm =
            !is_last && d_edges[e] >= 4 &&
            // Rounding may have taken any of them to 0.
            std::all_of(known.begin(),
                        known.end(),
                        [e](const double* row) { return row[e] > 0.0; }) &&
            known.back()[e] > 1e-6 * std::pow(known.front()[e], 4.0);
        double sum = 0.0;
        for (int k = 0; k < points; k++) {
            sum += by_logarithm ? log_shares[k] * std::log(known[k][e])
                                : shares[k] * known[k][e];
        }
        const double left = std::clamp(by_logarithm ? std::exp(sum) : sum, 0.0, before);
        bins.push_back(before - left);
        before = left;
    }
    bins.push_back(before);
    return bins;
}

std::vector<double> rate_family::counts(const ttr_tally& tally) const
{
    std::vector<double> bins;
    std::uint64_t before = tally.trials();
    for (const std::uint64_t edge : d_edges) {
        const std::uint64_t left = before > 0 ? tally.longer_than(edge) : 0;
        bins.push_back(static_cast<double>(before - left));
        before = left;
    }
    bins.push_back(static_cast<double>(before));
    return bins;
}

std::optional<factor_estimate> rate_family::estimate(const ttr_tally& tally) const
try {
    if (tally.trials() == 0 || probabilities(1.0).back() >= 1.0) {
        return std::nullopt;
    }
    return fit_factor([this](double factor) { return probabilities(factor); },
                      counts(tally),
                      d_largest);
} catch (const unsolved&) {
    return std::nullopt;
}

std::vector<double> rate_family::scores() const
try {
    // In the far tail the ratio grows without limit, and would leave no room for the
    // rest.
    constexpr double limit = 2.0;
    std::vector<double> ratios = probabilities(1.0);
    const std::vector<double> slower = probabilities(0.9);
    for (std::size_t b = 0; b < ratios.size(); b++) {
        ratios[b] = std::clamp(std::log(std::max(ratios[b], least_bin_probability) /
                                        std::max(slower[b], least_bin_probability)),
                               -limit,
                               limit);
    }
    return ratios;
} catch (const unsolved&) {
    return {};
}

// From the Hellinger distance, which stays finite where a bin is impossible at 1.
double rate_family::information() const
{
    constexpr double step = 0.01;
    const std::vector<double> here = probabilities(1.0);
    const std::vector<double> near = probabilities(std::exp(-step));
    double sum = 0.0;
    for (std::size_t b = 0; b < here.size(); b++) {
        sum += std::pow(std::sqrt(here[b]) - std::sqrt(near[b]), 2);
    }
    return 4.0 * sum / (step * step);
}

} // namespace gr::rendezvous
