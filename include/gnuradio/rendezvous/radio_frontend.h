// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/rendezvous/policy.h>
#include <gnuradio/rendezvous/radio_settings.h>
#include <optional>

namespace gr::rendezvous {

//! Other nodes and a jammer, whose effects two real radios emulate.
struct imposed_network {
    //! The network and the jammer. The seed in radio_settings replaces the seed here.
    emulator_settings settings;
    //! The policy of the emulated nodes.
    policy hopping;
};

/*!
 * \brief Stands between a node and a radio's source and sink, and carries out its hops.
 *
 * Input 0 is the device's samples, which must have \c rx_time tags, and output 0 is the
 * node's receive stream. Lost samples become zeros, so slots keep their numbers.
 *
 * Input 1 is the node's bursts, and output 1 is for a sink with the length tag
 * \c packet_len. Each burst has \c tx_time, and a hop by the device has \c tx_command
 * tags for both directions, so that one block makes all timed writes, in order.
 *
 * Before the first slot it sends a few test bursts, by which it measures the delay from
 * the sink's timestamps to the source's, and then removes that. If the source's \c
 * rx_rate tag is not the settings' device_rate(), both directions are resampled to suit.
 *
 * Message inputs are the node's \c plan and the sink's \c async_msgs. Output \c status
 * tells the node of faults and of a delay that only the peer can show, and \c events
 * gives a ttr_logger the settings.
 */
class RENDEZVOUS_API radio_frontend : virtual public gr::hier_block2
{
public:
    //! A shared pointer to the block.
    using sptr = std::shared_ptr<radio_frontend>;

    //! Makes the block.
    //! \param settings the radio's channels, and how it hops
    //! \param model channel states to impose, by silencing beacons as a gate would
    //! \param network needs a model, and an informed jammer needs its jammed_channels
    static sptr make(const radio_settings& settings,
                     const std::optional<channel_model>& model = std::nullopt,
                     const std::optional<imposed_network>& network = std::nullopt);
};

} // namespace gr::rendezvous
