// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/imposed_air.h"
#include "radio/radio_state.h"

#include <gnuradio/block.h>
#include <gnuradio/rendezvous/channel_model.h>

// The two halves of a radio_frontend. They run apart, so that a sink that waits on the
// device's command queue cannot hold up reception.
namespace gr::rendezvous {

gr::block_sptr make_radio_receive(std::shared_ptr<radio_state> state,
                                  const std::optional<imposition>& imposed,
                                  std::function<void()> start_device);

gr::block_sptr make_radio_transmit(std::shared_ptr<radio_state> state,
                                   const std::optional<imposition>& imposed);

} // namespace gr::rendezvous
