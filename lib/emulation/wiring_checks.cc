// SPDX-License-Identifier: GPL-3.0-or-later
#include "emulation/wiring_checks.h"

#include "model/checks.h"

namespace gr::rendezvous {

std::string compare_nodes(const slot_plan& first, const slot_plan& second)
{
    if (first.node_id == second.node_id) {
        return "two of the plans come from a node with the id " +
               std::to_string(first.node_id) +
               ", and a node ignores its own beacons; give each node a different id";
    }
    if ((first.lockstep_slots == 0) != (second.lockstep_slots == 0)) {
        reject("sync",
               "the sync_in of node " +
                   std::to_string((first.lockstep_slots == 0 ? first : second).node_id) +
                   " is not connected to the other node's sync_out, or the emulator's");
    }
    if (first.network_id != second.network_id) {
        return "the nodes have the network ids " + std::to_string(first.network_id) +
               " and " + std::to_string(second.network_id) +
               ", so they ignore each other";
    }
    if (first.in_trial != second.in_trial) {
        return "one node shares trials by air and the other by its sync ports; give both "
               "the same node settings";
    }
    return "";
}

std::string explain_stall(const air& medium, const std::vector<bool>& planned)
{
    for (int node = 0; node < medium.nodes(); node++) {
        if (!planned.at(node)) {
            return "nothing has come to plan" + std::to_string(node) +
                   "; connect it to the plan of a node";
        }
    }
    for (int node = 0; node < medium.nodes(); node++) {
        if (medium.awaits_samples(node)) {
            return "a burst has not come through to tx" + std::to_string(node) +
                   "; check that wire, and raise lead_slots if a block on it holds "
                   "samples back";
        }
    }
    std::string wires;
    for (int node = 0; node < medium.nodes(); node++) {
        if (!medium.has_plans(node)) {
            wires += (wires.empty() ? "rx" : " and rx") + std::to_string(node);
        }
    }
    return "the nodes are waiting for samples that were sent on " + wires +
           "; check the wiring, and raise lead_slots if a block there holds samples back";
}

} // namespace gr::rendezvous
