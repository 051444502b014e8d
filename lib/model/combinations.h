// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/experiment.h>

// The one table of the settings that cannot be used together.
namespace gr::rendezvous {

//! As much of an experiment as the caller knows.
struct known_settings {
    const channel_model* model = nullptr;
    const node_settings* node = nullptr;
    const emulator_settings* emulator = nullptr;
    std::vector<const policy*> policies = {}; //!< the first node's comes first
    std::optional<level> at = std::nullopt;
    bool in_flowgraph = false; //!< in loopback or on radios, where \c at is not known
    bool has_deadline = false;
    bool in_campaign = false;
};

//! \throws setting_error for the first row of the table that applies
void check_combinations(const known_settings& known);

//! Whether a node could follow the policy without knowing which channel is which.
bool works_without_labels(const policy& hopping);

//! A row for the manual: a setting, what it cannot be used with, and any advice.
//! Exported for the bindings, and not part of the API.
RENDEZVOUS_API std::vector<std::array<std::string, 3>> refused_combinations();

} // namespace gr::rendezvous
