// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/unowned.h"
#include "messages/symbols.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/beacon_detector.h>
#include <gnuradio/rendezvous/beacon_source.h>
#include <gnuradio/rendezvous/hop_scheduler.h>
#include <gnuradio/rendezvous/node.h>

namespace gr::rendezvous {
namespace {

class node_impl : public node
{
public:
    explicit node_impl(hop_scheduler::sptr scheduler)
        : gr::hier_block2("rendezvous_node",
                          io_signature::make(1, 1, sizeof(gr_complex)),
                          io_signature::make(1, 1, sizeof(gr_complex))),
          d_scheduler(std::move(scheduler))
    {
        const auto source = beacon_source::make();
        const auto detector = beacon_detector::make();
        connect(self(), 0, detector, 0);
        connect(source, 0, self(), 0);
        msg_connect(d_scheduler, port::plan(), detector, port::plan());
        msg_connect(d_scheduler, port::plan(), source, port::plan());
        msg_connect(detector, port::result(), d_scheduler, port::result());

        for (const auto& in : { port::sync_in(), port::command(), port::status() }) {
            message_port_register_hier_in(in);
            msg_connect(unowned(*this), in, d_scheduler, in);
        }
        for (const auto& out : { port::plan(),
                                 port::sync_out(),
                                 port::events(),
                                 port::link(),
                                 port::channel() }) {
            message_port_register_hier_out(out);
            msg_connect(d_scheduler, out, unowned(*this), out);
        }
        message_port_register_hier_out(port::beacon());
        msg_connect(detector, port::beacon(), unowned(*this), port::beacon());
    }

    std::int64_t node_id() const override { return d_scheduler->node_id(); }

    void set_policy(const policy& hopping) override { d_scheduler->set_policy(hopping); }

private:
    hop_scheduler::sptr d_scheduler;
};

} // namespace

node::sptr node::make(const policy& hopping, const node_settings& settings)
{
    return gnuradio::make_block_sptr<node_impl>(hop_scheduler::make(hopping, settings));
}

} // namespace gr::rendezvous
