// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

/*!
 * \brief Plans a node's slots, runs its handshake, and marks out its trials.
 *
 * Message inputs:
 * - \c result: one per slot, from the node's beacon_detector. The result of slot t
 *   releases the plan for slot t + lead_slots, so the receive stream is the clock.
 * - \c sync_in: from the other node's \c sync_out, or the emulator's. Nodes joined
 *   both ways end each trial together. The wire carries nothing that helps them to meet.
 * - \c command: the symbol \c restart, or a dictionary or pair with the key \c p, which
 *   changes the policy and restarts.
 * - \c status: faults, from a radio_frontend. They mark trials agreed over the air.
 * - \c data_in: PDUs of complex samples, to send on a link that is held. PMT_EOF ends
 *   the node once they have gone.
 *
 * Message outputs:
 * - \c plan: one per slot, for the source, the detector and the emulator; then PMT_EOF
 *   when all trials are done, which ends the flowgraph.
 * - \c sync_out: for the other node.
 * - \c events: settings and finished trials, for a ttr_logger.
 * - \c link: a dictionary (\c linked, \c peer_id, \c channel, \c time) when a link is
 *   made or lost.
 * - \c channel: the pair (channel . number) at the same moments, with -1 for no link.
 * - \c neighbours: with the goal \c discover, a dictionary (\c node_id, \c present,
 *   \c channel, \c snr_db, \c time) when a node is first heard, heard 6 dB better, or
 *   lost.
 * - \c dropped: a dictionary (\c reason, \c samples, \c meta) for each burst not sent.
 * - \c ready: a dictionary (\c samples, \c waiting) whenever there is room for another
 *   burst, which is then not dropped for want of room or of a link; PMT_EOF at the end.
 */
class RENDEZVOUS_API hop_scheduler : virtual public gr::block
{
public:
    //! A shared pointer to the block.
    using sptr = std::shared_ptr<hop_scheduler>;

    //! Makes the block.
    static sptr make(const policy& hopping, const node_settings& settings = {});

    //! The node's id: the one in the settings, or a random one if that was 0.
    virtual std::int64_t node_id() const = 0;

    //! Changes the policy. This abandons the current trial, and starts a new segment of
    //! the log. The number of channels cannot change.
    virtual void set_policy(const policy& hopping) = 0;
};

} // namespace gr::rendezvous
