// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/wire_agreement.h"
#include "slots/link_tally.h"
#include "slots/node_description.h"

namespace gr::rendezvous {

/*!
 * Shares trials among any number of nodes, each of which is wired only to this. It takes
 * every node's report of a slot, and answers with one report that stands for them all. A
 * node runs a wire_agreement on those answers alone, as this does, so all agree.
 */
class referee
{
public:
    //! \p nodes have the ids from 1 up, and settings that suit each other.
    referee(const emulator_settings& network, std::vector<node_description> nodes);
    referee(const referee&) = delete;
    referee& operator=(const referee&) = delete;

    //! \p changed is the node from this slot on, if its policy has changed.
    void add(slot_report report, std::optional<node_description> changed);

    struct ruling {
        slot_report answer;
        slot_plan slot; //!< only its place in the trials
        bool nodes_changed = false;
        std::vector<std::uint64_t>
            first_meetings; //!< if asked for, in a slot that counts
        std::vector<trial_record> records;
    };

    //! Closes the next slot, if all its reports are in.
    std::optional<ruling> rule(bool with_links);

    const std::vector<node_description>& nodes() const { return d_nodes; }
    const topology& network() const { return d_network; }
    std::uint64_t trial() const { return d_trials.trial(); }
    bool complete() const { return d_trials.complete(); }

private:
    using note = std::pair<slot_report, std::optional<node_description>>;

    void take(std::uint32_t node, const note& next, ruling& result);

    std::vector<node_description> d_nodes;
    topology d_network;
    link_tally d_tally;
    wire_agreement d_trials;
    std::vector<std::deque<note>> d_notes; //!< by node
    std::uint64_t d_slot = 0;
};

} // namespace gr::rendezvous
