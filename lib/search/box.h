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

//! An order of the channels, and for each whether some optimum gives it no more than the
//! one before it.
struct channel_order {
    std::vector<std::int64_t> channels;
    std::vector<bool> follows;
};

channel_order order_channels(const channel_model& model);

//! Narrows a box to what the sum of p and the order allow. Returns false if it is empty.
bool tighten(box& region, const std::vector<bool>& follows);

} // namespace gr::rendezvous
