// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/rendezvous/channel_model.h>
#include <gnuradio/rendezvous/emulator_settings.h>

namespace gr::rendezvous {

/*!
 * \brief Carries two nodes' beacons to each other through channels with hidden states.
 *
 * Stream input i and message input \c plan0 or \c plan1 take node i's bursts and plans.
 * Stream output i is what node i receives: noise and, when both nodes are on one channel,
 * the other's beacon. No tag or message tells it which. Message output \c events gives a
 * ttr_logger the model and the settings. Message output \c slots is for displays: a
 * dictionary per slot with \c slot, \c trial, \c trial_slot, \c node_id0, \c node_id1,
 * \c channel0, \c channel1, and \c r of the first 64 channels.
 *
 * Stream output 2 is optional: what both nodes send, on up to 256 channels side by side,
 * at the sample rate times the number of channels.
 */
class RENDEZVOUS_API channel_emulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_emulator>;

    static sptr make(const channel_model& model, const emulator_settings& settings = {});

    //! Takes effect with the next trial, or at once on a held link, and starts a new
    //! segment of the log. The number of channels cannot change.
    virtual void set_model(const channel_model& model) = 0;
};

} // namespace gr::rendezvous
