// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/plan_queue.h"
#include "blocks/scheduler_internals.h"
#include "blocks/slot_reader.h"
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
                         io_signature::make(0, 0, 0)),
          d_reader(*this, d_logger, d_queue.plans, [this](const slot_result& result) {
              message_port_pub(port::result(), message::encode(result));
          })
    {
        message_port_register_in(port::plan());
        set_msg_handler(port::plan(), d_queue.handler(d_logger, port::plan()));
        message_port_register_out(port::result());
    }

    bool start() override
    {
        while (const pmt::pmt_t waiting = delete_head_nowait(port::plan())) {
            dispatch_msg(port::plan(), waiting);
        }
        d_reader.start();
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
        return d_reader.take(input_items[0], noutput_items);
    }

private:
    plan_queue d_queue;
    slot_reader d_reader;
};

} // namespace

beacon_detector::sptr beacon_detector::make()
{
    return gnuradio::make_block_sptr<beacon_detector_impl>();
}

} // namespace gr::rendezvous
