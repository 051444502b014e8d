// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <gnuradio/sync_block.h>

namespace gr::rendezvous {

/*!
 * \brief Decodes the beacons in each slot of a node's receive stream.
 *
 * It sees the samples and its own node's plans (message input \c plan), and nothing else.
 * Beacons from its own node, from other networks and from other channels are ignored.
 *
 * Message outputs:
 * - \c result: one per slot, heard or not, for the hop_scheduler.
 * - \c beacon: a dictionary per beacon heard: \c node_id, \c network_id, \c channel,
 *   \c time (seconds on the receive stream), \c snr_db and \c cfo_hz.
 * - \c data_out: the peer's bursts on a held link, as PDUs.
 */
class RENDEZVOUS_API beacon_detector : virtual public gr::sync_block
{
public:
    //! A shared pointer to the block.
    using sptr = std::shared_ptr<beacon_detector>;

    //! Makes the block.
    static sptr make();
};

} // namespace gr::rendezvous
