// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <gnuradio/sync_block.h>

namespace gr::rendezvous {

/*!
 * \brief Modulates the beacon that each slot plan asks for.
 *
 * Message input \c plan comes from a hop_scheduler. The output is complex bursts of 804
 * samples at an RMS amplitude of 0.5, with nothing between them. The first sample of each
 * has the tags \c packet_len, \c tx_time (a tuple of whole and fractional seconds since
 * the node's first slot) and \c channel.
 */
class RENDEZVOUS_API beacon_source : virtual public gr::sync_block
{
public:
    //! A shared pointer to the block.
    using sptr = std::shared_ptr<beacon_source>;

    //! Makes the block.
    static sptr make();
};

} // namespace gr::rendezvous
