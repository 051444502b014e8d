// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/hearing.h"

#include <gnuradio/rendezvous/ttr_distribution.h>
#include <array>
#include <map>

// What a report says of nodes that discover. It is exported for the bindings, and is not
// part of the API.
namespace gr::rendezvous {

struct discovery {
    std::map<std::uint32_t, std::string> settings;   //!< each logged node's line, by id
    std::map<std::uint32_t, std::uint64_t> listened; //!< for at least this many slots
    std::vector<first_hearing> hearings;             //!< each with a sender
    std::vector<std::string> cut_logs;               //!< whose last line was left out
    double slot_seconds = 0.0;
    bool are_in_step = false; //!< they started together, so algorithms share a clock

    //! Among the logged nodes. On radios, every two that have a common channel.
    std::vector<std::array<std::uint32_t, 2>> links;

    //! Of the slots until every node has heard each of its neighbours.
    std::optional<ttr_distribution> predicted;
    std::string reason; //!< why there is none
    //! For each of some simulated runs, the slot in which each link first met, or 0.
    std::vector<std::vector<std::uint64_t>> simulated;
    std::uint64_t simulated_slots = 0;
};

//! Merges the logs of one run's nodes, and predicts that run.
//! \throws std::invalid_argument if they are not such logs
RENDEZVOUS_API discovery read_discovery(const std::vector<std::string>& paths);

} // namespace gr::rendezvous
