// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/air_node.h"
#include "blocks/burst_source.h"
#include "blocks/scheduler_block.h"
#include "blocks/scheduler_internals.h"
#include "blocks/slot_reader.h"
#include "blocks/unowned.h"
#include "messages/symbols.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/node.h>

namespace gr::rendezvous {
namespace {

//! A scheduler and a detector in one thread. Waking a thread costs more than decoding a
//! slot. The source cannot join them, as GNU Radio allows no loop of streams.
class listening_scheduler : public scheduler_block
{
public:
    listening_scheduler(const policy& hopping,
                        const node_settings& settings,
                        const std::shared_ptr<air_terms>& terms)
        : gr::block("hop_scheduler",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(0, 0, 0)),
          scheduler_block(hopping, settings, terms),
          d_reader(*this, d_logger, d_plans, [this](slot_result result) {
              add_result(std::move(result));
          })
    {
    }

    bool start() override
    {
        d_reader.start();
        return scheduler_block::start();
    }

    bool stop() override
    {
        unread_input::save(*this);
        return scheduler_block::stop();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = 1;
    }

    int general_work(int /*noutput_items*/,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        if (has_ended()) {
            return WORK_DONE;
        }
        if (d_plans.empty()) {
            wait_for_news(*this);
        }
        const int taken = d_reader.take(input_items[0], ninput_items[0]);
        consume(0, taken);
        advance();
        return taken;
    }

private:
    void deliver(std::vector<slot_plan>& plans) override
    {
        pmt::pmt_t all = pmt::make_vector(plans.size(), pmt::PMT_NIL);
        for (std::size_t k = 0; k < plans.size(); k++) {
            pmt::vector_set(all, k, message::encode(plans[k]));
        }
        d_plan_out.send(all);
        std::move(plans.begin(), plans.end(), std::back_inserter(d_plans));
    }

    std::deque<slot_plan> d_plans;
    slot_reader d_reader;
};

//! Takes several plans at a time, and passes each on just as its burst is ready. The
//! block that needs both then wakes once.
class relaying_source : public burst_source
{
public:
    relaying_source()
        : gr::sync_block("beacon_source",
                         io_signature::make(0, 0, 0),
                         io_signature::make(1, 1, sizeof(gr_complex)))
    {
        message_port_register_out(port::transmit_plan());
        set_msg_handler(port::plan(), [this](const pmt::pmt_t& received) {
            const pmt::pmt_t plans =
                pmt::is_vector(received) ? received : pmt::make_vector(1, received);
            for (std::size_t k = 0; k < pmt::length(plans); k++) {
                take_plan(pmt::vector_ref(plans, k));
            }
            for (std::size_t k = 0; k < pmt::length(plans); k++) {
                d_plan_out.send(pmt::vector_ref(plans, k));
            }
        });
    }

    bool start() override
    {
        d_plan_out.start(*this, port::transmit_plan());
        return burst_source::start();
    }

    // The scheduler's end may have been noticed before its last message.
    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        while (const pmt::pmt_t waiting =
                   finished() ? delete_head_nowait(port::plan()) : nullptr) {
            dispatch_msg(port::plan(), waiting);
        }
        return burst_source::work(noutput_items, input_items, output_items);
    }

private:
    message_outlet d_plan_out;
};

class node_impl : public node
{
public:
    explicit node_impl(hop_scheduler::sptr scheduler)
        : gr::hier_block2("rendezvous_node",
                          io_signature::make(1, 1, sizeof(gr_complex)),
                          io_signature::make(1, 1, sizeof(gr_complex))),
          d_scheduler(std::move(scheduler))
    {
        const auto source = gnuradio::make_block_sptr<relaying_source>();
        connect(self(), 0, d_scheduler, 0);
        connect(source, 0, self(), 0);
        msg_connect(d_scheduler, port::plan(), source, port::plan());
        message_port_register_hier_out(port::plan());
        msg_connect(source, port::transmit_plan(), unowned(*this), port::plan());

        for (const auto& in :
             { port::sync_in(), port::command(), port::status(), port::data_in() }) {
            message_port_register_hier_in(in);
            msg_connect(unowned(*this), in, d_scheduler, in);
        }
        for (const auto& out : { port::sync_out(),
                                 port::events(),
                                 port::link(),
                                 port::channel(),
                                 port::beacon(),
                                 port::neighbours(),
                                 port::data_out(),
                                 port::dropped(),
                                 port::ready() }) {
            message_port_register_hier_out(out);
            msg_connect(d_scheduler, out, unowned(*this), out);
        }
    }

    std::int64_t node_id() const override { return d_scheduler->node_id(); }

    void set_policy(const policy& hopping) override { d_scheduler->set_policy(hopping); }

private:
    hop_scheduler::sptr d_scheduler;
};

} // namespace

node::sptr node::make(const policy& hopping, const node_settings& settings)
{
    return make_air_node(hopping, settings, std::make_shared<air_terms>(), false);
}

node::sptr make_air_node(const policy& hopping,
                         const node_settings& settings,
                         const std::shared_ptr<air_terms>& terms,
                         bool is_quiet)
{
    if (terms->point != 0) {
        known_settings known{ nullptr, &settings, nullptr, { &hopping } };
        known.in_campaign = true;
        check_combinations(known);
    }
    const auto scheduler =
        gnuradio::make_block_sptr<listening_scheduler>(hopping, settings, terms);
    if (is_quiet) {
        scheduler->set_log_level("error");
    }
    return gnuradio::make_block_sptr<node_impl>(scheduler);
}

} // namespace gr::rendezvous
