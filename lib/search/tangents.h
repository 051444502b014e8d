// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/model_data.h"
#include "search/objective.h"

#include <Eigen/Core>

namespace gr::rendezvous {

/*!
 * A plane above the merit, which is 1 / ETTR, or else minus the chance of missing the
 * deadline. With w the squares of p, the merit is at most base + slopes . w at every w,
 * wherever the plane was made. docs/proofs.md has the argument.
 */
struct tangent {
    double merit = 0.0; //!< an estimate, where the plane was made
    double base = 0.0;
    Eigen::ArrayXd slopes;
    Eigen::ArrayXd curvature; //!< roughly how fast the logarithm of each slope falls
};

//! Each thread needs its own.
class tangents
{
public:
    virtual ~tangents() = default;

    //! \p w is above 0.
    virtual void make(const Eigen::ArrayXd& w, tangent& plane) = 0;

    //! Roughly the nanoseconds that one takes.
    virtual double cost() const = 0;
};

/*!
 * Null for a model and aim that have no known planes.
 * \param gap the planes may be loose by a small part of this
 */
std::unique_ptr<tangents>
make_tangents(const channel_model& model, const objective& wanted, double gap);

std::unique_ptr<tangents>
slow_ettr_tangents(const model_data& model, const objective& wanted, double gap);
std::unique_ptr<tangents> markov_ettr_tangents(const model_data& model,
                                               const objective& wanted);

} // namespace gr::rendezvous
