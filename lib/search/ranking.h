// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

//! The channels by falling E[r].
std::vector<std::size_t> best_first(const channel_model& model);

//! The policy with the least ETTR, under a new name. Of two that may never meet, the one
//! less likely to; of equals, the first.
policy best_of(const channel_model& model,
               double slot_efficiency,
               const std::vector<policy>& policies,
               const std::string& name);

} // namespace gr::rendezvous
