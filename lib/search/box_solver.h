// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/box.h"
#include "search/tangents.h"

namespace gr::rendezvous {

/*!
 * The step for two nodes that are alone, whose weights are the squares of p.
 *
 * A proof rests on these invariants, and on nothing else here.
 *
 * 1. A plane is above the merit everywhere, wherever it was made. So descend() and
 *    project(), which only choose where to make planes, cannot make a bound wrong.
 * 2. bound_of_plane() is at least the plane's greatest value in the box, for any
 *    multiplier of the constraint that p sums to 1, and after rounding.
 * 3. A box's bound only falls, and only to such a value.
 * 4. narrow() and split() drop only an excluded_range(), in which the same sum is at most
 *    the target, and what tighten() shows to hold no policy that need be tried.
 * 5. So each policy of the box is in one of the outcome's parts, or has a merit of at
 * most its \c closed.
 */
class box_solver final : public box_step
{
public:
    box_solver(std::unique_ptr<tangents> planes, std::vector<bool> follows)
        : d_planes(std::move(planes)), d_follows(std::move(follows))
    {
    }

    double merit_at(const Eigen::ArrayXd& p) override;
    double cost() const override { return d_planes->cost(); }

private:
    //! The most that a plane reaches in a box, and the multiplier that shows it.
    struct dual_bound {
        double bound;
        double multiplier;
    };

    bool descend(box& region, double target, int& planes);
    void plane_at(const box& region, tangent& plane);
    dual_bound bound_of_plane(const box& region, const tangent& plane);
    void project(box& region,
                 const Eigen::ArrayXd& wanted,
                 const Eigen::ArrayXd& inverse_curvature);
    bool lower(box& region, double target, double best, box_outcome& outcome) override;
    bool narrow(box& region, double target) override;
    std::vector<box> split(box region, double target) override;
    std::array<double, 2>
    excluded_range(const box& region, Eigen::Index i, double target) const;

    std::unique_ptr<tangents> d_planes;
    std::vector<bool> d_follows;
    tangent d_plane;
    tangent d_trial;
    dual_bound d_dual{}; //!< of d_plane
    Eigen::ArrayXd d_w;
    Eigen::ArrayXd d_slopes;
    Eigen::ArrayXd d_inverse_curvature;
    Eigen::ArrayXd d_unconstrained;
    Eigen::ArrayXd d_from;
    std::vector<std::pair<double, Eigen::Index>> d_steepest;
};

} // namespace gr::rendezvous
