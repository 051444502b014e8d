// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "analysis/distribution_base.h"

namespace gr::rendezvous {

//! Estimates the distribution of blind policies on a model whose mean is finite. The seed
//! is fixed.
distribution_ptr estimate_distribution(const channel_model& model,
                                       const channel_weights& weights,
                                       double effort);

} // namespace gr::rendezvous
