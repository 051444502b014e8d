// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/crowd_solver.h"

#include <algorithm>
#include <utility>

namespace gr::rendezvous {

using Eigen::ArrayXd;
using Eigen::Index;

crowd_solver::crowd_solver(std::unique_ptr<tangents> planes,
                           const channel_model& model,
                           std::vector<bool> follows,
                           objective wanted)
    : d_planes(std::move(planes)),
      d_follows(std::move(follows)),
      d_objective(std::move(wanted)),
      d_classes(classify(data_of(model))),
      d_mean_r(model.mean_r()),
      d_most_jams(model.kind() == dynamics::fast ? 0 : 8)
{
}

double crowd_solver::cost() const
{
    return d_planes->cost() + 1500.0 * static_cast<double>(d_follows.size());
}

const tangent& crowd_solver::plane_at(const ArrayXd& w)
{
    constexpr double least = 1e-16;
    channel_groups each;
    for (Index i = 0; i < w.size(); i++) {
        each.push_back({ w[i], { static_cast<std::size_t>(i) } });
    }
    const jam_options jams =
        ways_to_jam(each, d_classes, d_mean_r, d_objective.jammed, d_most_jams);
    for (const std::vector<std::size_t>& counts : jams.counts) {
        const auto is_jammed = Eigen::Array<std::size_t, Eigen::Dynamic, 1>::Map(
                                   counts.data(), w.size()) > 0;
        d_planes->make(is_jammed.select(least, w.max(least)), d_trial);
        d_trial.slopes = is_jammed.select(0.0, d_trial.slopes);
        d_made++;
        if (&counts == jams.counts.data() || d_trial.merit < d_plane.merit) {
            std::swap(d_plane, d_trial);
        }
    }
    return d_plane;
}

double crowd_solver::merit_at(const ArrayXd& p)
{
    return plane_at(p.unaryExpr([this](double x) { return d_objective.crowd.weight(x); }))
        .merit;
}

// Invariant 2.
void crowd_solver::cut_into_pieces(const box& region)
{
    const crowding& crowd = d_objective.crowd;
    d_p.resize(pieces + 1, region.low.size());
    d_w.resizeLike(d_p);
    for (Index i = 0; i < d_p.cols(); i++) {
        d_p.col(i).setLinSpaced(region.low[i], region.high[i]);
        double before = 0.0;
        for (Index k = 0; k <= pieces; k++) {
            const double after =
                k < pieces ? crowd.most_above_chord(d_p(k, i), d_p(k + 1, i)) : 0.0;
            d_w(k, i) =
                (crowd.weight(d_p(k, i)) + std::max(before, after)) * (1.0 + 1e-12);
            before = after;
        }
    }
}

// Invariant 3. Taking the steepest edges of the channels' upper hulls first finds the
// best multiplier.
crowd_solver::upper_bound crowd_solver::climb(double base, const ArrayXd& slopes) const
{
    upper_bound top{ INFINITY, 0.0, slopes, d_p.row(0), d_w.row(0) };
    if (!std::isfinite(base + slopes.sum())) {
        return top;
    }
    struct edge {
        double steepness;
        Index channel;
        Index end;
    };
    std::vector<edge> edges;
    for (Index i = 0; i < d_p.cols(); i++) {
        const std::size_t first = edges.size();
        for (Index k = 1; k <= pieces && d_p(pieces, i) - d_p(0, i) > 1e-14; k++) {
            for (;; edges.pop_back()) {
                const Index from = edges.size() > first ? edges.back().end : 0;
                const double steepness =
                    slopes[i] * (d_w(k, i) - d_w(from, i)) / (d_p(k, i) - d_p(from, i));
                if (from == 0 || steepness < edges.back().steepness) {
                    edges.push_back({ steepness, i, k });
                    break;
                }
            }
        }
    }
    std::stable_sort(edges.begin(), edges.end(), [](const edge& a, const edge& b) {
        return a.steepness > b.steepness;
    });
    double left = 1.0 - top.p.sum();
    for (auto next = edges.begin(); next != edges.end() && left >= 0.0; ++next) {
        const Index i = next->channel;
        const double width = d_p(next->end, i) - top.p[i];
        const double share = std::min(1.0, left / width);
        top.p[i] += share * width;
        top.w[i] += share * (d_w(next->end, i) - top.w[i]);
        top.multiplier = next->steepness;
        left -= width;
    }
    const double gains = (d_w.rowwise() * slopes.transpose() - top.multiplier * d_p)
                             .colwise()
                             .maxCoeff()
                             .sum();
    const double rounding =
        1e-15 * static_cast<double>(d_p.cols()) *
        (std::abs(base) + std::abs(top.multiplier) * (1.0 + d_p.row(pieces).sum()) +
         (slopes.transpose() * d_w.colwise().maxCoeff()).sum());
    top.bound = base + top.multiplier + gains + rounding;
    return top;
}

// Frank and Wolfe's method chooses where to make the planes. Their mean answers the
// jammer's several choices at once.
crowd_solver::upper_bound crowd_solver::lowest_upper_bound(const box& region,
                                                           double target)
{
    const int most_planes = d_objective.jammed > 0 ? 24 : 8;
    ArrayXd w = region.p.min(region.high).max(region.low).unaryExpr([this](double x) {
        return d_objective.crowd.weight(x);
    });
    ArrayXd slopes = ArrayXd::Zero(w.size());
    double base = 0.0;
    upper_bound lowest;
    for (int made = 1; made <= most_planes && !(lowest.bound <= target); made++) {
        const tangent& plane = plane_at(w);
        const double share = d_objective.jammed > 0 ? 1.0 / made : 1.0;
        base += share * (plane.base - base);
        slopes += share * (plane.slopes - slopes);
        upper_bound top = climb(base, slopes);
        const double rise = top.bound - plane.merit;
        w += (top.w - w) / (made + 1.0);
        if (made == 1 || top.bound < lowest.bound) {
            lowest = std::move(top);
        }
        // No plane will drop the box, and this one is good enough to split it by.
        if (d_objective.jammed == 0 && rise < plane.merit - target) {
            break;
        }
    }
    return lowest;
}

// Invariant 4.
bool crowd_solver::narrow(box& region, double target)
{
    const upper_bound& top = d_top;
    const double before = (region.high - region.low).square().sum();
    for (Index i = 0; i < d_p.cols(); i++) {
        const ArrayXd gain = top.slopes[i] * d_w.col(i) - top.multiplier * d_p.col(i);
        const double level = gain.maxCoeff() - (top.bound - target);
        Index first = 0;
        Index last = pieces;
        for (; gain[first] < level && gain[first + 1] < level; first++) {
        }
        for (; gain[last] < level && gain[last - 1] < level; last--) {
        }
        region.low[i] = d_p(first, i);
        region.high[i] = d_p(last, i);
    }
    if (!tighten(region, d_follows)) {
        region.bound = target;
    }
    return (region.high - region.low).square().sum() < 0.6 * before;
}

std::vector<box> crowd_solver::split(box region, double /*target*/)
{
    const upper_bound& top = d_top;
    const ArrayXd p = top.p.min(region.high).max(region.low);
    const ArrayXd width = region.high - region.low;
    const ArrayXd excess =
        top.w - top.p.unaryExpr([this](double x) { return d_objective.crowd.weight(x); });
    // Where the hull adds most, and otherwise the widest.
    const double breadth =
        d_objective.jammed > 0 ? 0.3 : 1e-3 * top.w.sum() / top.p.square().sum();
    Index i = 0;
    (ArrayXd::Map(d_mean_r.data(), p.size()).max(1e-9) *
     (excess.min(width) + breadth * width.square()))
        .maxCoeff(&i);
    const double middle = (2.0 * p[i] + region.low[i] + region.high[i]) / 4.0;
    std::vector<box> parts;
    for (ArrayXd box::*end : { &box::high, &box::low }) {
        box part = region;
        (part.*end)[i] = middle;
        if (tighten(part, d_follows)) {
            parts.push_back(std::move(part));
        }
    }
    return parts;
}

bool crowd_solver::lower(box& region, double target, double best, box_outcome& outcome)
{
    cut_into_pieces(region);
    d_top = lowest_upper_bound(region, target);
    region.bound = std::min(region.bound, d_top.bound);
    const bool is_open = region.bound > target && std::isfinite(d_top.bound);
    if (is_open && d_top.bound > best) {
        outcome.p = d_top.p;
        outcome.merit = merit_at(d_top.p);
    }
    outcome.planes += std::exchange(d_made, 0);
    region.p = (region.p.min(region.high).max(region.low) + d_top.p) / 2.0;
    return is_open;
}

} // namespace gr::rendezvous
