// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/rendezvous/channel_model.h>
#include <gnuradio/rendezvous/emulator_settings.h>

namespace gr::rendezvous {

/*!
 * \brief Carries nodes' beacons to each other through channels with hidden states.
 *
 * Stream input i and message input \c plan0, \c plan1 and so on take node i's bursts and
 * plans, for up to 64 nodes. Stream output i is what node i receives: noise, and the
 * beacons of neighbours on its channel. No tag or message tells it which. Message output
 * \c events gives a ttr_logger the model and the settings. Message output \c slots is for
 * displays: a dictionary per slot with \c slot, \c trial, \c trial_slot, \c node_id0,
 * \c node_id1, \c channel0, \c channel1, and \c r of the first 64 channels.
 *
 * Nodes whose sync ports go to and from its \c sync_in and \c sync_out share their trials
 * through it, and need the ids i + 1. Their trials then come from its \c events. Message
 * output \c links has \c trial, \c trial_slot, \c links with the network's edges as
 * pairs of ids, and \c found with each edge's first meeting or 0, whenever those change.
 *
 * One more stream output is optional: what all nodes send, on up to 256 channels side by
 * side, at the sample rate times the number of channels.
 */
class RENDEZVOUS_API channel_emulator : virtual public gr::block
{
public:
    //! A shared pointer to the block.
    using sptr = std::shared_ptr<channel_emulator>;

    //! Makes the block.
    static sptr make(const channel_model& model, const emulator_settings& settings = {});

    //! Changes the model, and starts a new segment of the log. The change takes effect
    //! with the next trial, or at once on a held link. The number of channels cannot
    //! change.
    virtual void set_model(const channel_model& model) = 0;
};

} // namespace gr::rendezvous
