// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/guarded.h"
#include "link/node_controller.h"
#include "messages/messages.h"
#include "messages/slot_messages.h"
#include "messages/symbols.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/hop_scheduler.h>

namespace gr::rendezvous {

//! The ports and the life cycle that both kinds of scheduler have.
class scheduler_block : public hop_scheduler
{
public:
    std::int64_t node_id() const override { return d_settings.node_id; }

    // Every block is started before any handles a message. So by the time this wake-up is
    // handled, the others have said what they say on starting.
    bool start() override
    {
        _post(port::result(), pmt::PMT_T);
        return true;
    }

protected:
    explicit scheduler_block(const node_settings& settings)
        : d_settings(with_node_id(settings))
    {
        for (const auto& out : { port::plan(),
                                 port::sync_out(),
                                 port::events(),
                                 port::link(),
                                 port::channel() }) {
            message_port_register_out(out);
        }
        listen(port::result(), &scheduler_block::on_result_port);
        listen(port::sync_in(), &scheduler_block::on_sync);
        listen(port::command(), &scheduler_block::on_command);
        listen(port::status(), &scheduler_block::on_status);
    }

    virtual void on_wake() = 0;
    virtual void on_result(slot_result result) = 0;
    virtual void on_command(const pmt::pmt_t& received) = 0;
    virtual void on_sync(const pmt::pmt_t& /*received*/) {}
    virtual void on_status(const pmt::pmt_t& /*received*/) {}

    void publish(const message::event& event)
    {
        message_port_pub(port::events(), message::encode(event));
    }

    void publish(const slot_plan& plan)
    {
        message_port_pub(port::plan(), message::encode(plan));
    }

    //! Handles now the messages that are waiting on a port.
    void drain(const pmt::pmt_t& name)
    {
        while (const pmt::pmt_t waiting = delete_head_nowait(name)) {
            dispatch_msg(name, waiting);
        }
    }

    void report_failure(const std::string& reason)
    {
        message::report_failure(*this, reason);
    }

    //! A cycle of messages does not end by itself.
    void end_flowgraph()
    {
        message_port_pub(port::plan(), pmt::PMT_EOF);
        _post(port::system(), pmt::cons(key::done(), pmt::from_long(1)));
    }

    const node_settings d_settings;

private:
    void listen(const pmt::pmt_t& name,
                void (scheduler_block::*handler)(const pmt::pmt_t&))
    {
        message_port_register_in(name);
        set_msg_handler(name,
                        guarded(d_logger, name, [this, handler](const auto& message) {
                            (this->*handler)(message);
                        }));
    }

    void on_result_port(const pmt::pmt_t& received)
    {
        if (pmt::eq(received, pmt::PMT_T)) {
            on_wake();
            return;
        }
        slot_result result = message::parse_result(received);
        if (result.slot != d_next_result) {
            reject("slot", "is out of order");
        }
        d_next_result++;
        on_result(std::move(result));
    }

    std::uint64_t d_next_result = 0;
};

hop_scheduler::sptr make_air_scheduler(const policy& hopping,
                                       const node_settings& settings);

} // namespace gr::rendezvous
