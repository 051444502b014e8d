// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/run_description.h"

namespace gr::rendezvous {

//! Reasons why the result of a run may not be what was meant. This runs any custom
//! algorithm. Settings are named in backquotes.
std::vector<std::string> warnings_for(const run_description& run);

//! For a caller that has no other way to get them.
void log_warnings(const std::string& source, const run_description& run);

} // namespace gr::rendezvous
