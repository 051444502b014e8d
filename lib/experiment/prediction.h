// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/judge.h"
#include "log/run_description.h"

namespace gr::rendezvous {

//! A node that is alone starts each trial while its peer is in the middle of one, with a
//! policy that the log does not have.
bool shares_trials(const run_description& run);

//! What keeps any model from predicting the run; null if nothing does.
const char* obstacle_to_prediction(const run_description& run);

//! For a run of which predict() gives nothing.
std::string why_no_prediction(const run_description& run);

/*!
 * The distribution that a run's TTR should have; empty if there is none to be had. It is
 * the formula's for blind policies in aligned slots, and otherwise an estimate.
 *
 * A run with no model is compared with the fast model in which each channel passes
 * beacons as often as its \p probes did.
 */
std::optional<forecast> predict(const run_description& run,
                                const std::vector<probe_count>& probes);

/*!
 * Adds what only a custom algorithm's code can tell, for a log that is being written.
 * \param peer_id of a node that is not in the run, or 0
 */
void keep_prediction(run_description& run, std::int64_t peer_id);

//! The share of the meetings that each channel should have, from the slot simulator.
std::vector<double> meeting_shares(const run_description& run,
                                   const std::vector<probe_count>& probes);

} // namespace gr::rendezvous
