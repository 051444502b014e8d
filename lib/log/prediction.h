// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/judge.h"
#include "log/run_description.h"

namespace gr::rendezvous {

//! The distribution that a run's TTR should have; empty if there is none to be had.
//! It is the formula's for aligned slots, and otherwise the slot simulator's.
std::optional<forecast> predict(const run_description& run);

} // namespace gr::rendezvous
