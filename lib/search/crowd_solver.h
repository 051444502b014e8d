// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/worst_jam.h"
#include "search/box.h"
#include "search/tangents.h"

namespace gr::rendezvous {

/*!
 * The step in a crowd, whose weights are not convex in p, or against a jammer.
 *
 * 1. A plane is above the merit everywhere. With the slopes of any jammed channels set to
 *    0 it is above the worst case, and so is any mean of such planes.
 * 2. Each channel's interval is cut into pieces, whose ends are raised until the line
 *    through them is above the weight.
 * 3. For any multiplier of the constraint that p sums to 1, a plane in the box is then at
 *    most its base, the multiplier, and each channel's greatest gain at those ends.
 * 4. Only pieces in which that sum is at most the target are dropped.
 */
class crowd_solver final : public box_step
{
public:
    crowd_solver(std::unique_ptr<tangents> planes,
                 const channel_model& model,
                 std::vector<bool> follows,
                 objective wanted);

    double merit_at(const Eigen::ArrayXd& p) override;
    double cost() const override;

private:
    static constexpr Eigen::Index pieces = 16;

    //! The best that a plane allows in the box, and where.
    struct upper_bound {
        double bound = INFINITY;
        double multiplier = 0.0;
        Eigen::ArrayXd slopes;
        Eigen::ArrayXd p;
        Eigen::ArrayXd w;
    };

    void cut_into_pieces(const box& region);
    //! Against the worst of a few jams.
    const tangent& plane_at(const Eigen::ArrayXd& w);
    upper_bound climb(double base, const Eigen::ArrayXd& slopes) const;
    upper_bound lowest_upper_bound(const box& region, double target);
    bool lower(box& region, double target, double best, box_outcome& outcome) override;
    bool narrow(box& region, double target) override;
    std::vector<box> split(box region, double target) override;

    std::unique_ptr<tangents> d_planes;
    std::vector<bool> d_follows;
    objective d_objective;
    channel_classes d_classes;
    std::vector<double> d_mean_r;
    double d_most_jams; //!< to try for each plane
    tangent d_plane;
    tangent d_trial;
    int d_made = 0;
    upper_bound d_top;
    Eigen::ArrayXXd d_p; //!< the ends of the pieces, by channel
    Eigen::ArrayXXd d_w; //!< the raised weights there
};

} // namespace gr::rendezvous
