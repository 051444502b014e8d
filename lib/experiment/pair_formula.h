// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "analysis/distribution_base.h"
#include "log/run_description.h"

namespace gr::rendezvous {

//! Up to the cut-off.
bool is_aligned(const run_description& run);

//! Those of the first two nodes, in their crowd and after any fixed jam. All are blind.
channel_weights weights_of(const run_description& run);

//! The model whose r decides whether a trial ends: the first node's own, if only what
//! that node hears counts.
channel_model deciding_model(const channel_model& model,
                             const emulator_settings& network);

//! The run's distribution of TTR if that follows from its weights, and otherwise null. It
//! is exact unless the model is too large to solve. It does not depend on the cut-off.
distribution_ptr formula_for(const run_description& run, const channel_model& model);

} // namespace gr::rendezvous
