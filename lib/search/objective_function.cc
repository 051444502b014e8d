// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/objective_function.h"

#include "analysis/krylov_distributions.h"
#include "analysis/make_distribution.h"
#include "analysis/slow_distribution.h"
#include "analysis/trace_distribution.h"
#include "model/checks.h"

#include <utility>

namespace gr::rendezvous {
namespace {

using Eigen::VectorXd;

// Eigen's solver takes a matrix-free operator only through a wrapper longer than this.
std::optional<VectorXd> conjugate_gradients(markov_system& system, const VectorXd& v)
{
    constexpr int max_steps = 1000;
    VectorXd x = VectorXd::Zero(v.size());
    VectorXd residual = v;
    VectorXd direction = v;
    VectorXd image;
    double left = v.squaredNorm();
    const double enough = 1e-15 * left;
    for (int step = 0; left > enough; step++) {
        if (step == max_steps) {
            return std::nullopt;
        }
        system.apply(direction, image);
        const double length = left / direction.dot(image);
        x += length * direction;
        residual -= length * image;
        const double before = std::exchange(left, residual.squaredNorm());
        direction = residual + (left / before) * direction;
    }
    return x;
}

//! The value of \p solve, and its gradient by nudging each group's weight.
template <class Solve>
double
with_differences(channel_groups& groups, std::vector<double>& gradient, Solve solve)
{
    const double value = solve();
    for (std::size_t g = 0; g < groups.size(); g++) {
        const double nudge = 1e-6 * groups[g].weight;
        groups[g].weight -= nudge;
        gradient[g] = (value - solve()) / nudge;
        groups[g].weight += nudge;
    }
    return value;
}

} // namespace

objective_function::objective_function(const channel_model& model,
                                       const objective& wanted)
    : d_model(model),
      d_data(data_of(d_model)),
      d_objective(wanted),
      d_classes(classify(d_data)),
      d_mean_r(model.mean_r())
{
    check_range("slot_efficiency", wanted.slot_efficiency, 0.0, 1.0);
}

double objective_function::cost(const channel_groups& groups) const
{
    const auto count = static_cast<double>(groups.size());
    const bool has_deadline = d_objective.deadline > 0;
    if (d_data.kind == dynamics::fast) {
        return 500.0 + 200.0 * count;
    }
    if (!d_data.table.empty()) {
        const double passes =
            has_deadline && d_data.kind == dynamics::trace ? 2.0 * (count + 1.0) : 1.0;
        return passes * static_cast<double>(d_data.rows()) * (3.0 * count + 20.0);
    }
    if (d_data.kind != dynamics::markov || !any_varies(d_data, groups)) {
        const std::size_t distributions =
            std::max<std::size_t>(d_data.components.size(), 1);
        return (has_deadline ? 1000.0 : 300.0) * count *
               static_cast<double>(d_data.r.size() * distributions);
    }
    double axes = 0.0;
    for (const channel_group& group : groups) {
        axes += 2.0 + 0.2 * lumped_states(d_data.r.size(), group.channels.size());
    }
    // Chains of more states may be irreversible, and then need a solve for each slope.
    const double solves = d_data.r.size() > 2 || has_deadline ? 2.0 * (count + 1.0) : 1.0;
    return solves * (2000.0 + 30.0 * joint_states(d_data, groups) * axes);
}

double objective_function::evaluate(channel_groups groups, std::vector<double>& gradient)
{
    for (channel_group& group : groups) {
        group.weight *= d_objective.slot_efficiency;
    }
    gradient.assign(groups.size(), 0.0);
    double mean = 0.0;
    const bool varies = d_data.kind == dynamics::markov && any_varies(d_data, groups);
    if (d_data.kind == dynamics::fast) {
        mean = fast_mean(groups, gradient);
    } else if (d_objective.deadline > 0 && (varies || d_data.kind == dynamics::trace)) {
        mean = nudged_miss(groups, gradient);
    } else if (!d_data.table.empty()) {
        mean = table_mean(groups, gradient);
    } else if (varies) {
        mean = markov_mean(groups, gradient);
    } else {
        mean = slow_mean(groups, gradient);
    }
    for (double& slope : gradient) {
        slope *= d_objective.slot_efficiency;
    }
    return mean;
}

jam_options objective_function::jams(const channel_groups& groups) const
{
    constexpr double most = 32;
    return ways_to_jam(groups, d_classes, d_mean_r, d_objective.jammed, most);
}

objective_function::worst_case objective_function::evaluate_jammed(
    const channel_groups& groups, double sharpness, std::vector<double>& gradient)
{
    gradient.assign(groups.size(), 0.0);
    double worst = 0.0;
    double sum = 0.0; // of each jam's value over the worst, to that power
    for (const std::vector<std::size_t>& counts : jams(groups).counts) {
        channel_groups left;
        std::vector<std::size_t> places;
        for (std::size_t g = 0; g < groups.size(); g++) {
            if (counts[g] < groups[g].channels.size() && groups[g].weight > 0.0) {
                left.push_back(groups[g]);
                left.back().channels.resize(groups[g].channels.size() - counts[g]);
                places.push_back(g);
            }
        }
        std::vector<double> slopes;
        const double value = left.empty() ? infinity : evaluate(left, slopes);
        if (!std::isfinite(value)) {
            return { infinity, infinity };
        }
        const double kept = std::pow(worst / std::max(worst, value), sharpness);
        worst = std::max(worst, value);
        const double share = std::pow(value / worst, sharpness);
        sum = kept * sum + share;
        for (double& slope : gradient) {
            slope *= kept;
        }
        for (std::size_t k = 0; k < places.size(); k++) {
            gradient[places[k]] += share * slopes[k] / value;
        }
    }
    const double smoothed = worst * std::pow(sum, 1.0 / sharpness);
    for (double& slope : gradient) {
        slope *= smoothed / sum;
    }
    return { worst, smoothed };
}

double objective_function::fast_mean(const channel_groups& groups,
                                     std::vector<double>& gradient) const
{
    double chance = 0.0;
    for (std::size_t g = 0; g < groups.size(); g++) {
        gradient[g] = d_mean_r[groups[g].channels.front()] *
                      static_cast<double>(groups[g].channels.size());
        chance += gradient[g] * groups[g].weight;
    }
    const std::uint64_t slots = d_objective.deadline;
    for (double& slope : gradient) {
        slope *= slots == 0 ? -1.0 / (chance * chance)
                            : -static_cast<double>(slots) * all_fail(chance, slots - 1);
    }
    return slots == 0 ? 1.0 / chance : all_fail(chance, slots);
}

double objective_function::table_mean(const channel_groups& groups,
                                      std::vector<double>& gradient) const
{
    std::vector<double> chances = row_chances(d_data, groups);
    std::vector<double> slopes(chances.size(), 0.0);
    double mean = 0.0;
    if (d_data.kind == dynamics::trace) {
        mean = trace_distribution(std::move(chances)).mean_and_slopes(slopes);
    } else {
        for (std::size_t k = 0; k < chances.size(); k++) {
            if (const std::uint64_t slots = d_objective.deadline; slots > 0) {
                mean += d_data.row_probs[k] * all_fail(chances[k], slots);
                slopes[k] = -d_data.row_probs[k] * static_cast<double>(slots) *
                            all_fail(chances[k], slots - 1);
            } else if (d_data.row_probs[k] > 0.0) {
                mean += d_data.row_probs[k] / chances[k];
                slopes[k] = -d_data.row_probs[k] / chances[k] / chances[k];
            }
        }
    }
    for (std::size_t k = 0; k < slopes.size(); k++) {
        const std::uint8_t* states = d_data.row(k);
        for (std::size_t g = 0; g < groups.size(); g++) {
            gradient[g] += slopes[k] * d_data.r[states[groups[g].channels.front()]];
        }
    }
    return mean;
}

double objective_function::slow_mean(const channel_groups& groups,
                                     std::vector<double>& gradient) const
{
    const auto part = [&](const matrix& probs, double share) {
        const slow_distribution distribution(probs, d_data.r, groups);
        return share * (d_objective.deadline == 0
                            ? distribution.mean_and_gradient(share, gradient)
                            : distribution.survival_and_gradient(
                                  d_objective.deadline, share, &gradient));
    };
    if (d_data.components.empty()) {
        return part(d_data.marginals, 1.0);
    }
    double mean = 0.0;
    for (std::size_t k = 0; k < d_data.components.size(); k++) {
        mean +=
            d_data.weights[k] > 0.0 ? part(d_data.components[k], d_data.weights[k]) : 0.0;
    }
    return mean;
}

double objective_function::nudged_miss(channel_groups& groups,
                                       std::vector<double>& gradient) const
{
    return with_differences(groups, gradient, [&] {
        channel_weights weights(d_data.channels(), 0.0);
        for (const auto& [weight, channels] : groups) {
            for (const std::size_t channel : channels) {
                weights[channel] = weight;
            }
        }
        return make_distribution(d_model, weights)->survival(d_objective.deadline);
    });
}

double objective_function::markov_mean(channel_groups& groups,
                                       std::vector<double>& gradient)
{
    if (markov_system system(d_data, groups, d_chains); system.symmetric()) {
        const VectorXd v = system.start();
        const auto y = conjugate_gradients(system, v);
        if (!y) {
            return infinity;
        }
        gradient = system.gradient(*y);
        return 1.0 + v.dot(*y);
    }

    return with_differences(groups, gradient, [&] {
        markov_system system(d_data, groups, d_chains);
        const distribution_ptr distribution = arnoldi_distribution(system);
        return distribution ? distribution->raw_moments().first : infinity;
    });
}

} // namespace gr::rendezvous
