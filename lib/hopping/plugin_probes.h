// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>
#include <mutex>

// What a few extra trials show about a custom algorithm.
namespace gr::rendezvous {

//! Whether it gets a shared clock only because it sets no period. Exported for the
//! bindings, and not part of the API.
RENDEZVOUS_API bool lacks_period(const policy& hopping);

//! Whether its hops are seen not to repeat, as the node that is ahead. Only short periods
//! are tried, and hops that draw nothing.
bool has_wrong_period(const policy& hopping);

//! Whether its hops depend on the calls before them, and not only on the slot.
bool keeps_state(const policy& hopping, int role);

//! The answers of keeps_state(), which the copies of a policy share.
struct probe_results {
    std::mutex mutex;
    std::map<std::string, bool> keeps_state; //!< by the role and the policy's settings
};

} // namespace gr::rendezvous
