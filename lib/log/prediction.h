// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/judge.h"
#include "log/run_description.h"

namespace gr::rendezvous {

//! The distribution that a run's TTR should have, given its model; empty if there is none
//! to be had. It is the formula's for aligned slots, and otherwise the slot simulator's.
std::optional<forecast> predict(const run_description& run);

//! For a real band: the fast model in which each channel passes beacons as often as its
//! probes did. Empty until every channel has been probed.
std::optional<forecast> predict_from_probes(const run_description& run,
                                            const std::vector<probe_count>& probes);

} // namespace gr::rendezvous
