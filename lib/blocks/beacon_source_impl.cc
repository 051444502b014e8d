// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/pending_output.h"
#include "blocks/plan_queue.h"
#include "blocks/unread_input.h"
#include "messages/symbols.h"
#include "messages/uhd_messages.h"
#include "phy/beacon_modulator.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/beacon_source.h>

namespace gr::rendezvous {
namespace {

class beacon_source_impl : public beacon_source
{
public:
    beacon_source_impl()
        : gr::sync_block("beacon_source",
                         io_signature::make(0, 0, 0),
                         io_signature::make(1, 1, sizeof(gr_complex)))
    {
        message_port_register_in(port::plan());
        set_msg_handler(port::plan(), d_queue.handler(d_logger, port::plan()));
    }

    bool stop() override
    {
        unread_input::save(*this);
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& /*input_items*/,
             gr_vector_void_star& output_items) override
    {
        auto* out = static_cast<gr_complex*>(output_items[0]);
        int produced = 0;
        while (produced < noutput_items && (!d_burst.empty() || begin_burst(produced))) {
            produced += d_burst.send(out + produced, noutput_items - produced);
        }
        return produced == 0 && d_queue.ended ? WORK_DONE : produced;
    }

private:
    bool begin_burst(int offset)
    {
        for (; d_burst.empty() && !d_queue.plans.empty(); d_queue.plans.pop_front()) {
            const slot_plan& plan = d_queue.plans.front();
            if (!plan.beacon) {
                continue;
            }
            std::vector<gr_complex>& burst = d_burst.refill();
            burst = d_modulator.modulate(*plan.beacon);
            burst.insert(burst.end(), plan.data.begin(), plan.data.end());
            const std::uint64_t at = nitems_written(0) + offset;
            const double start =
                static_cast<double>(plan.start_sample + plan.beacon_start) /
                plan.sample_rate;
            add_item_tag(0,
                         at,
                         key::packet_len(),
                         pmt::from_long(static_cast<long>(burst.size())));
            add_item_tag(
                0, at, key::tx_time(), message::encode_time(device_time().plus(start)));
            add_item_tag(0, at, key::channel(), pmt::from_long(plan.channel));
            add_item_tag(0, at, key::rendezvous_burst(), message::encode_mark(plan));
        }
        return !d_burst.empty();
    }

    plan_queue d_queue;
    beacon_modulator d_modulator;
    pending_output d_burst;
};

} // namespace

beacon_source::sptr beacon_source::make()
{
    return gnuradio::make_block_sptr<beacon_source_impl>();
}

} // namespace gr::rendezvous
