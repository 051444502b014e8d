// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/ttr_law.h"
#include "model/model_data.h"

namespace gr::rendezvous {

//! The exact law of a Markov model, or null if its joint chain is too large to solve.
std::shared_ptr<const ttr_law> exact_markov_law(const model_data& model,
                                                const channel_weights& weights);

} // namespace gr::rendezvous
