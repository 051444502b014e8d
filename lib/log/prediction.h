// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/run_description.h"

#include <gnuradio/rendezvous/ttr_distribution.h>

namespace gr::rendezvous {

//! The distribution that a run's TTR should have; empty if there is no model.
std::optional<ttr_distribution> predict(const run_description& run);

} // namespace gr::rendezvous
