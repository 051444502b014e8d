// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem_wiring.h"

#include "blocks/scheduler_block.h"
#include "messages/symbols.h"

#include <gnuradio/rendezvous/packet_modem.h>

namespace gr::rendezvous {
namespace {

//! Whether a node's port goes to the modem's, or to a block that may pass it on.
bool may_reach(gr::basic_block& node,
               const pmt::pmt_t& from,
               const gr::basic_block& modem,
               const pmt::pmt_t& to)
{
    const auto subscribers = subscribers_of(node, from);
    return std::any_of(subscribers.begin(), subscribers.end(), [&](const auto& each) {
        const auto& [block, port] = each;
        if (std::dynamic_pointer_cast<packet_modem>(block)) {
            return block.get() == &modem && pmt::eq(port, to);
        }
        return pmt::length(block->message_ports_out()) > 0 ||
               block->output_signature()->max_streams() != 0;
    });
}

} // namespace

wiring_faults check_wiring(gr::basic_block& modem)
{
    wiring_faults faults;
    const auto subscribers = subscribers_of(modem, port::data_out());
    if (subscribers.empty()) {
        faults.sending = "connect its data_out to a node's data_in";
    }
    for (const auto& [block, input] : subscribers) {
        const auto node = std::dynamic_pointer_cast<scheduler_block>(block);
        if (!node) {
            continue;
        }
        const std::string name = "node " + std::to_string(node->node_id());
        if (!pmt::eq(input, port::data_in())) {
            faults.sending = "connect its data_out to the data_in of " + name;
        } else if (node->settings().goal != goal::hold) {
            faults.sending = "the goal of " + name + " must be hold";
        } else if (node->settings().trials == 1) {
            faults.sending =
                name + " stops as soon as it makes its first link; set its trials to 0";
        } else if (!may_reach(*node, port::ready(), modem, port::ready())) {
            faults.sending = "connect ready of " + name + " to this modem's ready";
        }
        // A lone Hop Scheduler leaves that port to its detector.
        if (node->has_msg_port(port::data_out()) &&
            !may_reach(*node, port::data_out(), modem, port::data_in())) {
            faults.receiving = "connect data_out of " + name + " to this modem's data_in";
        }
    }
    return faults;
}

} // namespace gr::rendezvous
