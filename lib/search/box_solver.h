// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/box.h"
#include "search/tangents.h"

namespace gr::rendezvous {

//! What has become of a box.
struct box_outcome {
    std::vector<box> parts;    //!< that may yet hold a merit above the target
    double closed = -INFINITY; //!< no merit in the rest of it is above this
    double merit = -INFINITY;  //!< estimated, of \c p if that looked like the best yet
    Eigen::ArrayXd p;
    int planes = 0;
};

/*!
 * Bounds the merit in a box, and narrows or splits the box. Its search only chooses where
 * to make planes, and a bound comes from a plane alone.
 */
class box_solver
{
public:
    box_solver(std::unique_ptr<tangents> planes, std::vector<bool> follows)
        : d_planes(std::move(planes)), d_follows(std::move(follows))
    {
    }

    //! Drops what cannot exceed \p target. \p best is the best estimate so far.
    box_outcome solve(box region, double target, double best);

    double merit_at(const Eigen::ArrayXd& p);
    double cost() const { return d_planes->cost(); }

private:
    //! The most that a plane reaches in a box, and the price of p that shows it.
    struct ceiling {
        double bound;
        double price;
    };

    bool descend(box& region, double target, int& planes);
    void plane_at(const box& region, tangent& plane);
    ceiling highest(const box& region, const tangent& plane);
    void move_to(box& region, const Eigen::ArrayXd& wanted, const Eigen::ArrayXd& give);
    bool narrow(box& region, double target);
    std::vector<box> split(box region, double target);
    std::array<double, 2> hole(const box& region, Eigen::Index i, double target) const;

    std::unique_ptr<tangents> d_planes;
    std::vector<bool> d_follows;
    tangent d_plane;
    tangent d_trial;
    ceiling d_ceiling{}; //!< of d_plane
    Eigen::ArrayXd d_w;
    Eigen::ArrayXd d_slopes;
    Eigen::ArrayXd d_give;
    Eigen::ArrayXd d_wanted;
    Eigen::ArrayXd d_from;
    std::vector<std::pair<double, Eigen::Index>> d_steepest;
};

} // namespace gr::rendezvous
