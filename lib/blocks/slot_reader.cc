// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/slot_reader.h"

#include "blocks/scheduler_internals.h"
#include "messages/messages.h"
#include "messages/slot_messages.h"
#include "messages/symbols.h"

namespace gr::rendezvous {

slot_reader::slot_reader(gr::block& block,
                         gr::logger_ptr logger,
                         std::deque<slot_plan>& plans,
                         result_handler on_result)
    : d_block(block),
      d_logger(std::move(logger)),
      d_plans(plans),
      d_on_result(std::move(on_result))
{
    block.message_port_register_out(port::beacon());
    block.message_port_register_out(port::data_out());
}

void slot_reader::start()
{
    auto [samples, tags] = d_unread.recover(d_block, 0);
    d_tags = std::move(tags);
    take(samples.data(), static_cast<std::int64_t>(samples.size()), 0);
    // Nothing more is planned until these slots end, and their samples may never come.
    d_direct &= is_fed_directly(d_block, 0);
    d_may_be_stamped |= d_begun || !d_direct;
    if (std::exchange(d_begun, true) && !d_direct) {
        if (!d_plans.empty()) {
            d_listener.move_to(d_plans.back().start_sample + d_plans.back().samples);
        }
        d_check.give_up(d_listener.position());
        while (!d_plans.empty()) {
            end_slot();
        }
    }
}

int slot_reader::take(const void* in, int count)
{
    const auto* samples = static_cast<const gr_complex*>(in);
    d_may_be_stamped |= !d_plans.empty() && d_plans.back().senses;
    if (!d_may_be_stamped && d_listener.position() > 0) {
        return static_cast<int>(fill(samples, count));
    }
    unread_tags(d_block, 0, count, d_tags);
    d_may_be_stamped |= !d_tags.empty();
    return static_cast<int>(take(samples, count, d_block.nitems_read(0)));
}

std::int64_t
slot_reader::take(const gr_complex* in, std::int64_t count, std::uint64_t first_offset)
{
    std::int64_t taken = 0;
    for (const tag_t& tag : d_tags) {
        if (const auto mark = message::parse_busy(tag)) {
            d_busy[mark->sample] = mark->busy;
        }
        const auto stamp = message::parse_stamp(tag);
        if (!stamp) {
            continue;
        }
        const auto at = static_cast<std::int64_t>(tag.offset - first_offset);
        taken += fill(in + taken, at - taken);
        if (d_plans.empty()) {
            return taken;
        }
        if (d_check.add(*stamp, d_listener.position(), d_plans.front())) {
            d_listener.move_to(stamp->sample);
        }
    }
    return taken + fill(in + taken, count - taken);
}

std::int64_t slot_reader::fill(const gr_complex* in, std::int64_t count)
{
    if (d_check.awaits_stamp()) {
        return count;
    }
    std::int64_t taken = 0;
    while (!d_plans.empty()) {
        taken += d_listener.take(d_plans.front(), in + taken, count - taken);
        if (!d_listener.has_all_of(d_plans.front())) {
            break;
        }
        end_slot();
    }
    return taken;
}

void slot_reader::end_slot()
{
    const slot_plan& plan = d_plans.front();
    slot_result result{ plan.slot, plan.channel, {} };
    if (!d_check.is_lost(plan)) {
        decode(plan, result);
    }
    if (const auto mark = d_busy.find(plan.start_sample); mark != d_busy.end()) {
        result.busy = mark->second;
    } else if (plan.senses && !d_check.is_lost(plan)) {
        result.busy = d_listener.senses_busy(plan);
    }
    d_busy.erase(d_busy.begin(), d_busy.upper_bound(plan.start_sample));
    d_check.mark(plan, result);
    d_network_known |= !result.beacons.empty();
    if (const auto other = d_listener.other_network();
        other && !d_network_known && !plan.in_trial) {
        d_network_known = true;
        d_logger->warn(
            "node {:d}: ignoring beacons with the network id {:d}, as its own is {:d}",
            plan.node_id,
            *other,
            plan.network_id);
    }
    for (const std::string& warning : d_check.take_warnings()) {
        d_logger->warn("node {:d}: {:s}", plan.node_id, warning);
    }
    d_plans.pop_front();
    d_on_result(std::move(result));
}

void slot_reader::decode(const slot_plan& plan, slot_result& result)
{
    for (const detection& beacon : d_listener.decode(plan)) {
        const beacon_message content = unpack(beacon.bytes);
        result.beacons.push_back({ content, beacon.start, beacon.power, beacon.snr_db });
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
}

} // namespace gr::rendezvous
