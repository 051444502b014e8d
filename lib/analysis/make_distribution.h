// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "analysis/distribution_base.h"

namespace gr::rendezvous {

//! The exact distribution where there is one, and otherwise an estimate with this effort.
distribution_ptr make_distribution(const channel_model& model,
                                   const channel_weights& weights,
                                   double effort = 1.0);

//! Null where make_distribution() would estimate.
distribution_ptr exact_distribution(const channel_model& model,
                                    const channel_weights& weights);

} // namespace gr::rendezvous
