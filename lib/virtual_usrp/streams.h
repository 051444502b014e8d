// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/radio.h"

#include <uhd/stream.hpp>
#include <uhd/version.hpp>

namespace gr::rendezvous::virtual_usrp {

uhd::rx_streamer::sptr make_rx_stream(std::shared_ptr<radio> device);
uhd::tx_streamer::sptr make_tx_stream(std::shared_ptr<radio> device);

//! What the two directions have in common.
template <class Streamer>
class one_channel : public Streamer
{
public:
    static constexpr std::size_t packet_samples = 8192;

    std::size_t get_num_channels() const override { return 1; }
    std::size_t get_max_num_samps() const override { return packet_samples; }
};

} // namespace gr::rendezvous::virtual_usrp
