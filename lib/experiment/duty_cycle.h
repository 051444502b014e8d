// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/run_description.h"

namespace gr::rendezvous {

/*!
 * By node, the share of its slots in which it is not idle. A custom algorithm's is found
 * by running it alone. The list is empty if that fails, takes too much work, or needs
 * code that the run does not have.
 */
std::vector<double> duty_cycles(const run_description& run);

} // namespace gr::rendezvous
