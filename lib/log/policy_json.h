// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/json_fields.h"

namespace gr::rendezvous {

//! The members that a node's entry in a log has for its policy.
json policy_to_json(const policy& hopping);

//! A custom algorithm comes back as a description, with no code.
policy policy_from_json(const json& object);

} // namespace gr::rendezvous
