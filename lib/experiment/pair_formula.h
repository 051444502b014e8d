// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/worst_jam.h"
#include "log/run_description.h"

namespace gr::rendezvous {

bool is_aligned(const run_description& run);

//! Whether the run's distribution of TTR follows from its weights.
bool has_formula(const run_description& run);

//! Those of the first two nodes, in their crowd and after any fixed jam. All are blind.
channel_weights weights_of(const run_description& run);

//! The choice of the informed jammer, for a run that has an emulator.
//! \throws std::runtime_error if an algorithm fails
informed_jam choose_jam(const run_description& run);

//! The run, with that choice made if it has to be.
run_description with_jam_chosen(run_description run);

} // namespace gr::rendezvous
