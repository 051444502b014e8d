// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/judge.h"
#include "log/run_description.h"

namespace gr::rendezvous {

//! A node that is alone starts each trial while its peer is in the middle of one, with a
//! policy that the log does not have.
bool shares_trials(const run_description& run);

//! For a run of which predict() gives nothing.
std::string why_no_prediction(const run_description& run);

/*!
 * The distribution that a run's TTR should have; empty if there is none to be had. It is
 * the formula's for blind policies in aligned slots, and otherwise the slot simulator's.
 *
 * A run with no model is compared with the fast model in which each channel passes
 * beacons as often as its \p probes did.
 */
std::optional<forecast> predict(const run_description& run,
                                const std::vector<probe_count>& probes);

//! The share of the meetings that each channel should have, from the slot simulator.
std::vector<double> meeting_shares(const run_description& run,
                                   const std::vector<probe_count>& probes);

} // namespace gr::rendezvous
