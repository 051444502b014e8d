// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/slot_reader.h"

#include "messages/messages.h"
#include "messages/symbols.h"

namespace gr::rendezvous {

slot_reader::slot_reader(gr::block& block,
                         std::deque<slot_plan>& plans,
                         result_handler on_result)
    : d_block(block), d_plans(plans), d_on_result(std::move(on_result))
{
    block.message_port_register_out(port::beacon());
    block.message_port_register_out(port::data_out());
}

int slot_reader::take(const gr_complex* in, std::int64_t count)
{
    std::int64_t taken = 0;
    while (!d_plans.empty()) {
        taken += d_listener.take(d_plans.front(), in + taken, count - taken);
        if (!d_listener.has_all_of(d_plans.front())) {
            break;
        }
        slot_result result = decode(d_plans.front());
        d_plans.pop_front();
        d_on_result(std::move(result));
    }
    return static_cast<int>(taken);
}

slot_result slot_reader::decode(const slot_plan& plan)
{
    slot_result result{ plan.slot, plan.channel, {} };
    for (const detection& beacon : d_listener.decode(plan)) {
        const beacon_message content = unpack(beacon.bytes);
        result.beacons.push_back({ content, beacon.start, beacon.power });
        if (content.channel != plan.channel) {
            continue;
        }
        if (!pmt::is_null(d_block.message_subscribers(port::beacon()))) {
            d_block.message_port_pub(port::beacon(),
                                     message::encode(beacon, plan.sample_rate));
        }
        if (content.is_turn_for(plan.node_id) && content.turn.has_data &&
            content.sender == plan.linked_to) {
            const auto samples = d_listener.data_after(plan, beacon, content.turn.value);
            d_block.message_port_pub(
                port::data_out(),
                pmt::cons(message::encode(beacon, plan.sample_rate),
                          pmt::init_c32vector(samples.size(), samples)));
        }
    }
    return result;
}

} // namespace gr::rendezvous
