// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "analysis/ttr_law.h"

namespace gr::rendezvous {

//! The exact law where there is one, and otherwise an estimate.
law_ptr make_law(const channel_model& model, const channel_weights& weights);

//! Null where make_law() would estimate.
law_ptr exact_law(const channel_model& model, const channel_weights& weights);

} // namespace gr::rendezvous
