// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/combinations.h"
#include "slots/settings_fields.h"
#include "slots/slot_layout.h"


namespace gr::rendezvous {

double node_settings::slot_efficiency() const
{
    return duplex == duplex::full ? 1.0 : 1.0 - 1.0 / static_cast<double>(mini_slots);
}

std::int64_t node_settings::slot_samples() const
{
    return mini_slots * (beacon_samples + guard_samples);
}

void node_settings::validate() const
{
    check_ranges(*this);
    check_combinations({ nullptr, this });
    if (peer_id != 0 && peer_id == node_id) {
        reject("peer_id", "is the node's own id");
    }
    if (static_cast<double>(trials) * static_cast<double>(max_slots) > 1e18) {
        reject("trials",
               "are too many for this `max_slots`; the product of the two may be at most "
               "1e18");
    }
}

} // namespace gr::rendezvous
