// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frontend_blocks.h"
#include "blocks/symbols.h"
#include "blocks/unowned.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/rendezvous/radio_frontend.h>

namespace gr::rendezvous {
namespace {

class radio_frontend_impl : public radio_frontend
{
public:
    radio_frontend_impl(const gr::block_sptr& receive, const gr::block_sptr& transmit)
        : gr::hier_block2("radio_frontend",
                          io_signature::make(2, 2, sizeof(gr_complex)),
                          io_signature::make(2, 2, sizeof(gr_complex)))
    {
        message_port_register_hier_in(port::plan());
        message_port_register_hier_in(port::async_msgs());
        message_port_register_hier_out(port::status());
        message_port_register_hier_out(port::events());
        connect(self(), 0, receive, 0);
        connect(receive, 0, self(), 0);
        connect(self(), 1, transmit, 0);
        connect(transmit, 0, self(), 1);
        // A hierarchical port leads to one block, so the receive side passes plans on to
        // the transmit side, and that passes its reports back.
        msg_connect(unowned(*this), port::plan(), receive, port::plan());
        msg_connect(receive, port::transmit_plan(), transmit, port::plan());
        msg_connect(unowned(*this), port::async_msgs(), transmit, port::async_msgs());
        msg_connect(transmit, port::status(), receive, port::transmit_status());
        msg_connect(receive, port::status(), unowned(*this), port::status());
        msg_connect(receive, port::events(), unowned(*this), port::events());
    }
};

} // namespace

radio_frontend::sptr radio_frontend::make(const radio_settings& settings,
                                          const std::optional<channel_model>& model)
{
    settings.validate();
    if (model) {
        check_channels("frequencies", settings.frequencies.size(), model->channels());
    }
    const auto clock = std::make_shared<device_clock>();
    return gnuradio::make_block_sptr<radio_frontend_impl>(
        make_radio_receive(settings, model, clock),
        make_radio_transmit(settings, model, clock));
}

} // namespace gr::rendezvous
