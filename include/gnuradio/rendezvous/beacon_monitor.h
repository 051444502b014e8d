// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <gnuradio/sync_block.h>

namespace gr::rendezvous {

/*!
 * \brief Decodes every beacon in one channel's stream, with no node and no slot plan.
 *
 * For watching an experiment, or a recording of one. Message output \c beacon is like the
 * beacon_detector's, but covers all networks, and \c channel is the one that the sender
 * says it used. A beacon is reported within 4,700 samples of its start.
 */
class RENDEZVOUS_API beacon_monitor : virtual public gr::sync_block
{
public:
    //! A shared pointer to the block.
    using sptr = std::shared_ptr<beacon_monitor>;

    //! Makes the block, for a stream of \p sample_rate samples per second.
    static sptr make(double sample_rate = 1e6);
};

} // namespace gr::rendezvous
