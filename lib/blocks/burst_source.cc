// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_source.h"

#include "blocks/guarded.h"
#include "blocks/scheduler_internals.h"
#include "messages/slot_messages.h"
#include "messages/symbols.h"
#include "messages/uhd_messages.h"

#include <gnuradio/io_signature.h>

namespace gr::rendezvous {

burst_source::burst_source()
    : gr::sync_block("beacon_source",
                     io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, sizeof(gr_complex)))
{
    message_port_register_in(port::plan());
    set_msg_handler(port::plan(),
                    guarded(d_logger, port::plan(), [this](const auto& received) {
                        take_plan(received);
                    }));
}

bool burst_source::stop()
{
    unread_input::save(*this);
    return true;
}

void burst_source::take_plan(const pmt::pmt_t& received)
{
    if (pmt::is_eof_object(received)) {
        d_ended = true;
        return;
    }
    const slot_plan plan = message::parse_plan(received);
    if (!plan.beacon) {
        return;
    }
    const device_time start = device_time().plus(
        static_cast<double>(plan.start_sample + plan.beacon_start) / plan.sample_rate);
    d_waiting.push_back(
        { d_modulator.modulate(*plan.beacon),
          { { { key::packet_len(),
                pmt::from_long(static_cast<long>(plan.burst_samples())) },
              { key::tx_time(), message::encode_time(start) },
              { key::channel(), pmt::from_long(static_cast<long>(plan.channel)) },
              { key::rendezvous_burst(), message::encode_mark(plan) } } } });
    auto& samples = d_waiting.back().samples;
    samples.insert(samples.end(), plan.data.begin(), plan.data.end());
}

int burst_source::work(int noutput_items,
                       gr_vector_const_void_star& /*input_items*/,
                       gr_vector_void_star& output_items)
{
    auto* out = static_cast<gr_complex*>(output_items[0]);
    int produced = 0;
    while (produced < noutput_items && !(d_sending.empty() && d_waiting.empty())) {
        if (d_sending.empty()) {
            for (const auto& [name, value] : d_waiting.front().tags) {
                add_item_tag(0, nitems_written(0) + produced, name, value);
            }
            d_sending.refill() = std::move(d_waiting.front().samples);
            d_waiting.pop_front();
        }
        produced += d_sending.send(out + produced, noutput_items - produced);
    }
    return produced == 0 && d_ended ? WORK_DONE : produced;
}

beacon_source::sptr beacon_source::make()
{
    return gnuradio::make_block_sptr<burst_source>();
}

} // namespace gr::rendezvous
