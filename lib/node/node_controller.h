// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/air_terms.h"
#include "held_link/link_choice.h"
#include "held_link/link_turns.h"
#include "node/neighbour_list.h"
#include "node/seeker.h"
#include "node/warning_list.h"


namespace gr::rendezvous {

//! Validates the settings, and draws a node id if there is none.
node_settings with_node_id(node_settings settings);

/*!
 * The logic of one node, in loopback or on a radio. A trial_agreement says which slots
 * belong to which trial, a seeker fills those, and link_turns takes over a link that is
 * held. After lead_slots plans have been taken, each slot goes through hear(), close()
 * and plan(), in that order.
 */
class node_controller
{
public:
    //! \p settings must have a node id.
    node_controller(const policy& hopping,
                    const node_settings& settings,
                    std::shared_ptr<air_terms> terms = std::make_shared<air_terms>());

    //! Joins it by wire to this node, and has it ignore all others. Call before the first
    //! plan.
    void set_peer(std::uint32_t node_id);

    //! Abandons the trial at the next slot, with a new policy if one is given.
    void restart(const std::optional<policy>& hopping = std::nullopt);

    slot_plan plan();

    //! Takes the node's own result. A peer joined by wire needs the report.
    //! \throws std::runtime_error if the result is another node's
    slot_report hear(slot_result result);

    //! Whether hear() may be called now. A node that is only to meet plans nothing by
    //! what it hears, so it may hear further slots before it closes the first.
    bool can_hear() const { return d_heard.empty() || d_settings.goal == goal::meet; }

    /*!
     * Closes the oldest slot, and returns the trials that are now certain.
     * \throws std::runtime_error if the run cannot go on
     */
    std::vector<trial_record> close(const std::optional<slot_report>& peer);

    //! Tells the algorithm of a trial that close() has ended, as the next plan() would.
    //! Both throw std::runtime_error if the algorithm fails.
    void finish_trial();

    void note(const radio_report& report);

    void send(data_burst burst);

    /*!
     * Promises room for one more burst if it can, and then returns how many are waiting.
     * A burst that takes up a promise waits for the next link if this one is lost.
     */
    std::optional<std::size_t> invite();
    void withdraw_invitations() { d_invitations = 0; }

    //! Call once for each slot, if the node has a packet modem. It may leave its link.
    void use_link(const link_use& use);

    //! It is complete once the bursts that wait have been sent, or dropped for want of a
    //! link.
    void end_data();

    // What the user has yet to be told.
    std::vector<dropped_burst> take_dropped() { return std::exchange(d_dropped, {}); }
    std::vector<neighbour_news> take_neighbours() { return d_neighbours.take_news(); }
    std::vector<first_hearing> take_hearings() { return d_neighbours.take_hearings(); }
    std::vector<std::string> take_warnings() { return d_warnings.take(); }

    const policy& hopping() const { return d_seeker.hopping(); }
    std::uint64_t trial() const { return d_agreement->trial(); }
    std::uint32_t peer_id() const { return d_agreement->peer_id(); }
    bool complete() const;
    std::optional<link_state> link() const;

private:
    void check_protocol(const beacon_message& message);
    void check_answers(const slot_plan& plan);
    void update_hold();
    void end_hold();
    void queue(data_burst burst);
    void drop(data_burst burst, drop_reason reason);

    node_settings d_settings;
    std::shared_ptr<air_terms> d_terms;
    std::unique_ptr<trial_agreement> d_agreement;
    seeker d_seeker;
    std::optional<link_turns> d_turns;
    link_choice d_choice;
    neighbour_list d_neighbours;

    std::uint64_t d_planned = 0;
    std::deque<slot_plan> d_open;
    std::deque<std::pair<slot_result, slot_report>> d_heard; //!< the first of those
    std::int64_t d_turn_ends = INT64_MIN; //!< the sample after its own last turn
    bool d_heard_turn = false;
    std::int64_t d_unanswered = 0; //!< turns sent before any was heard
    bool d_restart = false;
    std::optional<trial_outcome> d_outcome;
    std::optional<policy> d_next_policy;

    std::size_t d_invitations = 0;  //!< that no burst has taken up
    std::vector<data_burst> d_kept; //!< for the next link
    bool d_data_has_ended = false;
    std::int64_t d_parting_slots = 0; //!< since then
    std::vector<dropped_burst> d_dropped;
    warning_list d_warnings;
};

} // namespace gr::rendezvous
