// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/box_solver.h"

#include <algorithm>

namespace gr::rendezvous {

double box_solver::merit_at(const Eigen::ArrayXd& p)
{
    d_w = p.square().max(1e-16);
    d_planes->make(d_w, d_trial);
    return d_trial.merit;
}

// Within the box, p^2 is at most its secant.
void box_solver::plane_at(const box& region, tangent& plane)
{
    d_w = ((region.low + region.high) * region.p - region.low * region.high).max(1e-16);
    d_planes->make(d_w, plane);
}

// Invariant 2. For any multiplier, the plane is at most base + multiplier + the sum of
// the most that each slope p^2 - multiplier p can be, which is at an end. Filling the
// steepest first finds the best multiplier.
box_solver::dual_bound box_solver::bound_of_plane(const box& region, const tangent& plane)
{
    const auto& [low, high, p, bound] = region;
    if (!std::isfinite(plane.base + plane.slopes.sum())) {
        return { INFINITY, 0.0 };
    }
    d_steepest.clear();
    for (Eigen::Index i = 0; i < low.size(); i++) {
        d_steepest.emplace_back(-plane.slopes[i] * (low[i] + high[i]), i);
    }
    std::sort(d_steepest.begin(), d_steepest.end());
    double left = 1.0 - low.sum();
    double multiplier = 0.0;
    for (auto next = d_steepest.begin(); next != d_steepest.end() && left >= 0.0;
         ++next) {
        multiplier = -next->first;
        left -= high[next->second] - low[next->second];
    }
    const auto gain = [&](const Eigen::ArrayXd& end) {
        return end * (plane.slopes * end - multiplier);
    };
    const double rounding = 1e-15 * static_cast<double>(low.size()) *
                            (std::abs(plane.base) + multiplier * (1.0 + high.sum()) +
                             (plane.slopes * high.square()).sum());
    return { plane.base + multiplier + gain(low).max(gain(high)).sum() + rounding,
             multiplier };
}

// Sets p to wanted - inverse_curvature x, within the box, with the x that makes it sum
// to 1.
void box_solver::project(box& region,
                         const Eigen::ArrayXd& wanted,
                         const Eigen::ArrayXd& inverse_curvature)
{
    auto& [low, high, p, bound] = region;
    double least = ((wanted - high) / inverse_curvature).minCoeff();
    double most = ((wanted - low) / inverse_curvature).maxCoeff();
    double x = std::clamp(
        (wanted.sum() - 1.0) / inverse_curvature.sum(), least, std::max(least, most));
    for (int step = 0; step < 60; step++) {
        p = (wanted - inverse_curvature * x).min(high).max(low);
        const double excess = p.sum() - 1.0;
        if (std::abs(excess) < 1e-11) {
            break;
        }
        (excess > 0.0 ? least : most) = x;
        x += excess / (p > low && p < high).select(inverse_curvature, 0.0).sum();
        x = x > least && x < most ? x : (least + most) / 2.0;
    }
}

// Newton's method on each p by itself, with the step cut back whenever it overshoots.
// Returns false if the box is done with.
bool box_solver::descend(box& region, double target, int& planes)
{
    constexpr int most_planes = 8;
    d_unconstrained = region.p;
    d_inverse_curvature = region.high - region.low + 1e-12;
    project(region, d_unconstrained, d_inverse_curvature);
    d_dual = { INFINITY, 0.0 };
    double stride = 1.0;
    double merit = -INFINITY;
    for (int made = 0; made < most_planes; made++) {
        plane_at(region, d_trial);
        planes++;
        if (d_trial.merit >= merit) {
            merit = d_trial.merit;
            d_from = region.p;
            d_slopes = (d_trial.slopes * (region.low + region.high)).max(1e-300).log();
            d_inverse_curvature =
                (d_trial.curvature * (region.low + region.high)).max(1e-3).inverse();
            stride = std::min(stride * 1.3, 2.0);
        } else {
            stride *= 0.4;
        }
        if (const dual_bound found = bound_of_plane(region, d_trial);
            found.bound < d_dual.bound) {
            d_dual = found;
            std::swap(d_plane, d_trial);
        }
        region.bound = std::min(region.bound, d_dual.bound); // invariant 3
        if (region.bound <= target || !std::isfinite(merit)) {
            return region.bound > target;
        }
        // The box cannot be dropped, and the plane is good enough to split it by.
        if (d_dual.bound - merit < merit - target) {
            break;
        }
        d_unconstrained = d_from + stride * d_inverse_curvature * d_slopes;
        project(region, d_unconstrained, d_inverse_curvature);
    }
    region.p = d_from;
    return true;
}

// Invariant 4. The values of one p, between the two returned, that bring the dual bound
// down to the target. A convex function is low in the middle, so this is more than the
// secant shows.
std::array<double, 2>
box_solver::excluded_range(const box& region, Eigen::Index i, double target) const
{
    const double slope = std::max(d_plane.slopes[i], 1e-300);
    const double multiplier = d_dual.multiplier;
    const auto gain = [&](double p) { return p * (slope * p - multiplier); };
    const double level =
        std::max(gain(region.low[i]), gain(region.high[i])) - (d_dual.bound - target);
    const double root =
        std::sqrt(multiplier * multiplier * (1.0 - 1e-14) + 4.0 * slope * level);
    if (!(root > 0.0)) {
        return { INFINITY, -INFINITY };
    }
    constexpr double rounding = 1e-12;
    return { -2.0 * level / (multiplier + root) + rounding,
             (multiplier + root) / (2.0 * slope) * (1.0 - rounding) };
}

bool box_solver::narrow(box& region, double target)
{
    const auto looseness = [&] {
        return (d_plane.slopes * (region.high - region.low).square()).sum();
    };
    const double before = looseness();
    for (Eigen::Index i = 0; i < region.low.size(); i++) {
        const auto [from, to] = excluded_range(region, i, target);
        if (from < region.low[i] && region.low[i] < to) {
            region.low[i] = std::min(to, region.high[i]);
        } else if (from < region.high[i] && region.high[i] < to) {
            region.high[i] = std::max(from, region.low[i]);
        }
    }
    if (!tighten(region, d_follows)) {
        region.bound = target;
    }
    return looseness() < 0.5 * before;
}

std::vector<box> box_solver::split(box region, double target)
{
    const auto& [low, high, p, bound] = region;
    const Eigen::ArrayXd within = p.min(high).max(low);
    // Where the secant adds most, at p and then anywhere.
    Eigen::Index i = 0;
    (d_plane.slopes * ((within - low) * (high - within) + 0.3 * (high - low).square()))
        .maxCoeff(&i);
    const double middle = (2.0 * within[i] + low[i] + high[i]) / 4.0;
    std::array ends{ middle, middle };
    if (const auto gap = excluded_range(region, i, target);
        low[i] <= gap[0] && gap[0] < gap[1] && gap[1] <= high[i]) {
        ends = gap;
    }
    std::vector<box> parts{ region, std::move(region) };
    parts[0].high[i] = ends[0];
    parts[1].low[i] = ends[1];
    parts.erase(std::remove_if(parts.begin(),
                               parts.end(),
                               [this](box& part) { return !tighten(part, d_follows); }),
                parts.end());
    return parts;
}

bool box_solver::lower(box& region, double target, double best, box_outcome& outcome)
{
    if (!descend(region, target, outcome.planes) || std::isinf(d_dual.bound)) {
        return false;
    }
    if (d_plane.base + (d_plane.slopes * region.p.square()).sum() > best) {
        outcome.p = region.p;
        outcome.merit = merit_at(region.p);
        outcome.planes++;
    }
    return true;
}

} // namespace gr::rendezvous
