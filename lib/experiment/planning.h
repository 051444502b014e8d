// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

// What the command needs to know before a run. These take a simulation's arguments. They
// are exported for the bindings, and are not part of the API.

//! The relative width of the 95% interval of the factor on r after one trial; it falls as
//! the root of their number. There must be a formula.
RENDEZVOUS_API double factor_width(const channel_model& model,
                                   const policy& hopping,
                                   const node_settings& settings,
                                   const emulator_settings& emulator,
                                   const policy& peer_policy);

//! The informed jammer's channels, and whether they are sure to be the worst.
RENDEZVOUS_API std::pair<std::vector<std::int64_t>, bool>
informed_choice(const channel_model& model,
                const policy& hopping,
                const node_settings& settings,
                const emulator_settings& emulator,
                const policy& peer_policy);

} // namespace gr::rendezvous
