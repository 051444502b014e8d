// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hop.h"

#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/policy.h>
#include <algorithm>
#include <mutex>

// What a few extra trials show about a custom algorithm.
namespace gr::rendezvous {

//! Whether it gets a shared clock only because it sets no period. Exported for the
//! bindings, and not part of the API.
RENDEZVOUS_API bool lacks_period(const policy& hopping);

//! Hops may repeat a few times within their true period, so a test plays this many.
inline std::uint64_t slots_to_test(std::uint64_t period)
{
    return std::max(2 * period, std::clamp<std::uint64_t>(16 * period, 2048, 16384));
}

//! Whether it has that mode, or is idle, in the first slots of some trials.
bool is_seen_only_to(slot_mode mode, const policy& hopping, int role);

//! Whether its hops are seen not to repeat, as the node that is ahead. Only short periods
//! are tried, and hops that draw nothing.
bool has_wrong_period(const policy& hopping);

//! Whether its hops depend on the calls before them, and not only on the slot.
bool keeps_state(const policy& hopping, const node_settings& settings, int role);

//! For a node that keeps a state and is ahead, with a lead-in and period of \p slots.
//! \throws setting_error if those are too many to run it through
void check_earlier_slots(const policy& hopping, std::uint64_t slots);

//! The same before any trial, for the node with this \p role if it keeps a state.
void check_earlier_slots(const policy& hopping, const node_settings& settings, int role);

//! Whether, as a node that is ahead, it observes slots from before the trial.
bool observes_earlier_slots(const policy& hopping);

//! The answers of keeps_state(), which the copies of a policy share.
struct probe_results {
    std::mutex mutex;
    std::map<std::string, bool> keeps_state; //!< by the node and the policy's settings
};

} // namespace gr::rendezvous
