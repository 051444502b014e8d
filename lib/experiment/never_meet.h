// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/run_description.h"

namespace gr::rendezvous {

//! A proved lower bound on the chance that a trial never ends. It may be far too small
//! for any sample to show, and still makes the mean infinite.
double least_never_meet(const run_description& run, const channel_model& model);

//! Those that it has, less any that its protocol leaves out.
std::vector<std::int64_t> channels_used(const node_description& node, std::size_t place);

//! False if the trials' end needs a protocol's node to listen that only sends.
bool roles_allow_end(const run_description& run);

} // namespace gr::rendezvous
