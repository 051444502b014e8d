// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/plan_queue.h"
#include "blocks/unread_input.h"
#include "blocks/wait_for_news.h"
#include "link/slot_listener.h"
#include "messages/messages.h"
#include "messages/symbols.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/beacon_detector.h>

namespace gr::rendezvous {
namespace {

class beacon_detector_impl : public beacon_detector
{
public:
    beacon_detector_impl()
        : gr::sync_block("beacon_detector",
                         io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(0, 0, 0))
    {
        message_port_register_in(port::plan());
        set_msg_handler(port::plan(), d_queue.handler(d_logger, port::plan()));
        message_port_register_out(port::result());
        message_port_register_out(port::beacon());
    }

    bool start() override
    {
        const auto unread = d_unread.recover(*this, 0);
        while (const pmt::pmt_t waiting = delete_head_nowait(port::plan())) {
            dispatch_msg(port::plan(), waiting);
        }
        take(unread.data(), static_cast<std::int64_t>(unread.size()));
        return true;
    }

    bool stop() override
    {
        unread_input::save(*this);
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        if (d_queue.plans.empty()) {
            if (d_queue.ended) {
                return WORK_DONE;
            }
            wait_for_news(*this);
        }
        return take(static_cast<const gr_complex*>(input_items[0]), noutput_items);
    }

private:
    int take(const gr_complex* in, std::int64_t count)
    {
        std::int64_t taken = 0;
        while (!d_queue.plans.empty()) {
            const slot_plan& plan = d_queue.plans.front();
            taken += d_listener.take(plan, in + taken, count - taken);
            if (!d_listener.has_all_of(plan)) {
                break;
            }
            close_slot(plan);
            d_queue.plans.pop_front();
        }
        return static_cast<int>(taken);
    }

    void close_slot(const slot_plan& plan)
    {
        slot_result result{ plan.slot, plan.channel, {} };
        for (const detection& beacon : d_listener.decode(plan)) {
            result.beacons.push_back(
                { unpack(beacon.bytes), beacon.start, beacon.power });
            if (result.beacons.back().message.channel == plan.channel &&
                !pmt::is_null(message_subscribers(port::beacon()))) {
                message_port_pub(port::beacon(),
                                 message::encode(beacon, plan.sample_rate));
            }
        }
        message_port_pub(port::result(), message::encode(result));
    }

    plan_queue d_queue;
    slot_listener d_listener;
    unread_input d_unread;
};

} // namespace

beacon_detector::sptr beacon_detector::make()
{
    return gnuradio::make_block_sptr<beacon_detector_impl>();
}

} // namespace gr::rendezvous
