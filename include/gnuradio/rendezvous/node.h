// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hier_block2.h>
#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

/*!
 * \brief One radio: the work of a hop_scheduler, a beacon_source and a beacon_detector.
 *
 * The stream input is the receive stream and the output is the bursts to send. Message
 * outputs \c beacon and \c data_out are the detector's. The other message ports are the
 * scheduler's, less \c result.
 */
class RENDEZVOUS_API node : virtual public gr::hier_block2
{
public:
    //! A shared pointer to the block.
    using sptr = std::shared_ptr<node>;

    //! Makes the block.
    static sptr make(const policy& hopping, const node_settings& settings = {});

    //! \copydoc hop_scheduler::node_id
    virtual std::int64_t node_id() const = 0;

    //! \copydoc hop_scheduler::set_policy
    virtual void set_policy(const policy& hopping) = 0;
};

} // namespace gr::rendezvous
