// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

//! All that decides one node's hops.
struct node_case {
    std::vector<std::int64_t> available; //!< the node's channels, ascending
    //! What the algorithm calls each channel; empty unless the labels are private.
    std::vector<std::int64_t> labels = {};
    std::vector<std::uint64_t> draws = {}; //!< the numbers drawn in start(), in order
    std::uint64_t slot = 0;                //!< the algorithm's slot when the count begins
};

//! A case in which two nodes take the longest time to meet.
struct meeting_case {
    //! What decides the hops of each of the two nodes.
    std::array<node_case, 2> nodes;
    std::optional<std::int64_t> channel =
        std::nullopt; //!< for an MCTTR, the channel that works
};

//! The result of worst_case(). Times are in slots, and may be infinite. They cover every
//! clock offset, every draw in start(), and any sets and labels that are drawn.
struct worst_times {
    //! The longest TTR on ideal channels, when the later node starts at its own slot 0.
    double mttr = 0.0;
    //! The longest TTR when both nodes may be anywhere in their periods, and only one
    //! common channel works.
    double mcttr = 0.0;
    //! The mean TTR on ideal channels, with the offsets and parameters that a simulation
    //! draws. It is empty if it cannot be found exactly.
    std::optional<double> mean_ttr;
    //! By how many slots the first node is ahead in a case with no sure meeting. It is
    //! negative if the second is.
    std::optional<std::int64_t> never_meet_offset;
    //! False if mttr is only a lower bound: the longest of the cases that were tried.
    bool mttr_is_exact = true;
    //! False if mcttr is only a lower bound: the longest of the cases that were tried.
    bool mcttr_is_exact = true;
    //! A case that takes mttr slots. It is empty for two blind policies, and for an
    //! algorithm that draws as it runs.
    std::optional<meeting_case> mttr_case;
    //! A case that takes mcttr slots. It is empty for two blind policies, and for an
    //! algorithm that draws as it runs.
    std::optional<meeting_case> mcttr_case;
};

/*!
 * \brief Enumerates two nodes' sequences, or searches where that would take too long. The
 * nodes have the ids 1 and 2. The same policies always give the same result.
 * \param poll called some tens of times a second; it may throw to end the work
 * \throws std::invalid_argument if a custom algorithm has no period, one of millions of
 *         slots, or is not deterministic
 */
RENDEZVOUS_API worst_times
worst_case(const policy& hopping,
           const std::optional<policy>& peer_policy = std::nullopt,
           const std::function<void()>& poll = {});

//! The next hops of each radio of a node in a case, as algorithm::hop() returns them, but
//! with channels in place of labels. \p role is its place in meeting_case::nodes.
RENDEZVOUS_API std::vector<std::vector<std::int64_t>>
replay_hops(const policy& hopping, int role, const node_case& node, std::size_t slots);

} // namespace gr::rendezvous
