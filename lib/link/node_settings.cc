// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/beacon_message.h"
#include "link/slot_layout.h"
#include "model/checks.h"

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
    const auto check = [](const char* name, std::int64_t value, double low, double high) {
        check_range(name, static_cast<double>(value), low, high);
    };
    check("node_id", node_id, 0, max_node_id);
    check_range("sensing_false_alarm", sensing_false_alarm, 0.0, 1.0);
    check_range("sensing_miss", sensing_miss, 0.0, 1.0);
    check("network_id", network_id, 0, 0xffff);
    check("trials", trials, 0, 1e11);
    check("max_slots", max_slots, 1, 1e11);
    // With two mini-slots, most slot offsets would leave both nodes deaf for ever.
    check("mini_slots", mini_slots, 3, 32);
    check("guard_samples", guard_samples, 8, 100000);
    // An offset slot overlaps the peer's next one, which must be planned already.
    check("lead_slots", lead_slots, 2, 1024);
    check_range("wait_seconds", wait_seconds, 0.0, 1e6);
    check("keepalive_slots", keepalive_slots, 0, 1e6);
    if (sync == trial_sync::air && goal == goal::hold) {
        reject("sync",
               "a held link has no trials to agree on; leave it at wire, with the sync "
               "ports "
               "open");
    }
    if (static_cast<double>(trials) * static_cast<double>(max_slots) > 1e18) {
        reject("trials", "are too many for this max_slots");
    }
    check_range("sample_rate", sample_rate, 1.0, 1e10);
}

} // namespace gr::rendezvous
