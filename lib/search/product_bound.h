// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/model_data.h"
#include "search/objective.h"

namespace gr::rendezvous {

/*!
 * No blind policy has a lower ETTR, or chance of missing the deadline, on these Markov
 * chains, whatever they are. docs/proofs.md has the argument. It takes a fraction of a
 * second, and is the looser the more channels differ.
 */
double product_bound(const model_data& model, const objective& wanted);

} // namespace gr::rendezvous
