// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "held_link/link_user.h"
#include "slots/slot_plan.h"

#include <map>

namespace gr::rendezvous {

/*!
 * Whether to keep a link, and which links to accept.
 *
 * A node leaves a channel once it has lost as much there as a search would cost. That is
 * at most twice the loss of a node that knew how long the channel would stay bad. It
 * expects of other channels what those that it left have given, so it stops moving where
 * all are alike. A search that takes far too long accepts any channel and any node again.
 */
class link_choice
{
public:
    explicit link_choice(const node_settings& settings) : d_settings(settings) {}

    bool admits(const beacon_message& message) const;
    bool shuns(std::uint32_t channel) const;

    //! Takes every beacon that is admitted.
    void hear(const beacon_message& message);

    //! Call once for each slot. Returns whether to leave the link. \p p is the policy's.
    bool should_leave(const std::optional<link_state>& link,
                      const link_use& use,
                      const std::vector<double>& p);

private:
    struct record {
        double worth;
        std::int64_t until; //!< the slot at which it is forgotten
    };

    void follow(const std::optional<link_state>& link, const std::vector<double>& p);
    double expected_elsewhere(const std::vector<double>& p) const;
    double ettr(const std::vector<double>& p, double to_beat) const;
    bool does_badly(const link_use& use, const std::vector<double>& p);

    node_settings d_settings;
    std::int64_t d_slot = 0;
    std::optional<link_state> d_link;
    std::int64_t d_changed_at = 0; //!< the slot at which that was made or lost
    bool d_is_leaving = false;
    std::uint32_t d_peer_id = 0;

    double d_loss = 0.0;  //!< in slots
    double d_worth = 1.0; //!< of a recent turn
    std::map<std::uint32_t, record> d_left;
    double d_to_beat = 0.0; //!< a channel that was left is shunned unless it gave more
    std::optional<double> d_search_slots; //!< as measured, but for the first search
    bool d_is_patient = false;

    std::int64_t d_wasted_slots = 0;
    bool d_heard_other = false;
    std::uint32_t d_shunned_node = 0;
};

} // namespace gr::rendezvous
