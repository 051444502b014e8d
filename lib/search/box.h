// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/model_data.h"

#include <Eigen/Core>

namespace gr::rendezvous {

//! The policies with each p between two limits.
struct box {
    Eigen::ArrayXd low;
    Eigen::ArrayXd high;
    Eigen::ArrayXd p; //!< where the search within it begins
    double bound;     //!< that none of their merits exceeds
};

//! What has become of a box.
struct box_outcome {
    std::vector<box> parts;    //!< that may yet hold a merit above the target
    double closed = -INFINITY; //!< no merit in the rest of it is above this
    double merit = -INFINITY;  //!< estimated, of \c p if that looked like the best yet
    Eigen::ArrayXd p;
    int planes = 0;
};

//! One step of branch and bound: it bounds the merit in a box, and narrows or splits the
//! box. Each thread needs its own.
class box_step
{
public:
    virtual ~box_step() = default;

    //! Drops what cannot exceed \p target. \p best is the best estimate so far.
    box_outcome solve(box region, double target, double best);

    virtual double merit_at(const Eigen::ArrayXd& p) = 0;

    //! Roughly the nanoseconds that each of an outcome's planes takes.
    virtual double cost() const = 0;

private:
    //! Lowers the box's bound, and notes a policy that may beat \p best. Returns false if
    //! the box is done with. The next two go by the plane that it found.
    virtual bool lower(box& region, double target, double best, box_outcome& outcome) = 0;

    //! Returns whether the box has shrunk enough to be worth solving again.
    virtual bool narrow(box& region, double target) = 0;

    virtual std::vector<box> split(box region, double target) = 0;
};

//! An order of the channels, and for each whether some optimum gives it no more than the
//! one before it.
struct channel_order {
    std::vector<std::int64_t> channels;
    std::vector<bool> follows;
};

//! Unless \p more_is_better, as it need not be in a crowd, only equal channels follow.
channel_order order_channels(const channel_model& model, bool more_is_better = true);

//! Narrows a box to what the sum of p and the order allow. Returns false if it is empty.
bool tighten(box& region, const std::vector<bool>& follows);

} // namespace gr::rendezvous
