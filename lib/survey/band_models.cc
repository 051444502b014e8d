// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/band_models.h"

#include <algorithm>
#include <array>

namespace gr::rendezvous {
namespace {

//! The first three moments of some lengths, scaled so that a geometric length of mean m
//! has m, m^2 and m^3.
std::array<double, 3> scaled_moments(const std::vector<double>& lengths)
{
    std::array<double, 3> means{};
    for (const double length : lengths) {
        double term = 1.0 / static_cast<double>(lengths.size());
        for (std::size_t k = 0; k < means.size(); k++) {
            term *= (length + static_cast<double>(k)) / static_cast<double>(k + 1);
            means.at(k) += term;
        }
    }
    return means;
}

//! \param onset the chance that a busy period follows a free row
matrix three_state_chain(double onset,
                         const std::array<double, 3>& moments,
                         double slots_per_row)
{
    const auto [m1, m2, m3] = moments;
    double brief = m1;
    double lasting = m1;
    double lasting_share = 0.0;
    if (const double variance = m2 - m1 * m1; variance > 1e-6 * m2 && m1 > 1.0 + 1e-6) {
        // The two means are the nodes of the Gauss rule with these moments.
        const double skew = (m3 - 3 * m1 * m2 + 2 * m1 * m1 * m1) / variance;
        const double under = (std::sqrt(skew * skew + 4 * variance) - skew) / 2;
        brief = std::clamp(m1 - under, 1.0, m1 - 1e-6);
        lasting = m1 + variance / (m1 - brief);
        lasting_share = (m1 - brief) / (lasting - brief);
    }
    onset /= slots_per_row;
    const double end_lasting = 1.0 / std::max(lasting * slots_per_row, 1.0);
    const double end_brief = 1.0 / std::max(brief * slots_per_row, 1.0);
    return { { 1.0 - end_lasting, 0.0, end_lasting },
             { 0.0, 1.0 - end_brief, end_brief },
             { onset * lasting_share, onset * (1.0 - lasting_share), 1.0 - onset } };
}

} // namespace

two_state_fit::two_state_fit(const occupancy& seen, const fit_settings& settings)
    : rho(as_vector((seen.free_share() * 1e6).round() / 1e6))
{
    Eigen::ArrayXd correlation = seen.correlation();
    if (settings.is_too_slow()) {
        if (std::isinf(settings.step_slots) || !seen.shows_memory().any()) {
            return;
        }
        // Where none is seen, the most that could have been missed.
        const Eigen::ArrayXd hidden =
            (correlation + 2.0 / seen.pairs.max(1.0).sqrt()).min(1.0);
        const auto varies = seen.free > 0.0 && seen.free < seen.readings;
        correlation = (varies && !seen.shows_memory()).select(hidden, correlation);
    }
    for (const double per_lag : correlation) {
        const double change =
            1.0 -
            std::pow(per_lag,
                     1.0 / (static_cast<double>(settings.lag()) * settings.step_slots));
        const double scale =
            std::pow(10.0, std::min(3.0 - std::floor(std::log10(change)), 14.0));
        omega.push_back((scale - std::round(change * scale)) / scale);
    }
}

channel_model two_state_fit::model(const fit_settings& settings) const
{
    const auto channels = static_cast<std::int64_t>(rho.size() * settings.copies);
    return omega.empty() ? channel_model::slow(channels, rho, settings.r)
                         : channel_model::markov(channels, rho, omega, settings.r);
}

channel_model three_state_model(const band_states& states,
                                double slots_per_row,
                                const std::vector<double>& r,
                                bool is_pooled)
{
    constexpr double borrowed = 0.75;
    const auto rivals = is_pooled ? states.rivals() : std::vector<std::size_t>();
    std::vector<double> all_lengths;
    for (const std::size_t channel : rivals) {
        const auto own = states.busy_periods(channel);
        all_lengths.insert(all_lengths.end(), own.begin(), own.end());
    }
    const auto pooled = scaled_moments(all_lengths);

    std::vector<matrix> chains;
    for (std::size_t k = 0; k < states.free.size(); k++) {
        const auto lengths = states.busy_periods(k);
        const auto free_rows = static_cast<double>(
            std::count(states.free[k].begin(), states.free[k].end(), 1));
        if (free_rows == 0.0) {
            chains.emplace_back(3, std::vector{ 0.0, 1.0, 0.0 });
        } else {
            auto moments = scaled_moments(lengths);
            if (!lengths.empty() && std::binary_search(rivals.begin(), rivals.end(), k)) {
                for (std::size_t order = 0; order < moments.size(); order++) {
                    moments.at(order) +=
                        borrowed * (pooled.at(order) - moments.at(order));
                }
            }
            chains.push_back(three_state_chain(
                static_cast<double>(lengths.size()) / free_rows, moments, slots_per_row));
        }
    }
    return channel_model::markov_chains(
        static_cast<std::int64_t>(chains.size()), chains, { r[0], r[0], r[1] });
}

channel_model recorded_model(const band_states& states,
                             double slots_per_row,
                             const std::vector<double>& r)
{
    constexpr double most_entries = 1U << 20U;
    constexpr double most_rows = 1U << 17U;
    const double rows = static_cast<double>(states.rows()) * slots_per_row;
    if (slots_per_row == 1.0 ||
        (rows <= most_rows &&
         rows * static_cast<double>(states.free.size()) <= most_entries)) {
        return channel_model::trace(states.table(slots_per_row), r);
    }
    return channel_model::trace(states.table(1.0), r).with_dynamics(dynamics::slow);
}

} // namespace gr::rendezvous
