// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/air_terms.h"

#include <gnuradio/rendezvous/node.h>
#include <gnuradio/rendezvous/ttr_logger.h>

// For campaigns and self-tests. Exported for the bindings, and not part of the API.
namespace gr::rendezvous {

//! \param is_quiet it does not warn, as of beacons from other networks
RENDEZVOUS_API node::sptr make_air_node(const policy& hopping,
                                        const node_settings& settings,
                                        const std::shared_ptr<air_terms>& terms,
                                        bool is_quiet);

//! It replaces the file. \p campaign is a JSON object for the settings line.
RENDEZVOUS_API ttr_logger::sptr
make_campaign_logger(const std::string& path,
                     const std::optional<channel_model>& model,
                     const std::string& campaign);

} // namespace gr::rendezvous
