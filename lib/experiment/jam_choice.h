// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/worst_jam.h"
#include "log/run_description.h"

namespace gr::rendezvous {

//! The choice of the informed jammer, for a run that has an emulator.
//! \throws std::runtime_error if an algorithm fails
informed_jam choose_jam(const run_description& run);

//! The run, with that choice made if it has to be.
run_description with_jam_chosen(run_description run);

} // namespace gr::rendezvous
