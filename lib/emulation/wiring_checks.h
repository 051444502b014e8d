// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/air.h"

// What an emulator can tell its user about the flowgraph around it.
namespace gr::rendezvous {

/*!
 * Takes a plan of each node. Returns why they will never meet, or nothing.
 * \throws std::invalid_argument if their trials would mean nothing
 */
std::string compare_nodes(const slot_plan& first, const slot_plan& second);

//! \p planned says which of the nodes have ever sent a plan.
std::string explain_stall(const air& medium, const std::vector<bool>& planned);

} // namespace gr::rendezvous
