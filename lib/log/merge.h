// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/run_description.h"
#include "slots/trial_record.h"

#include <deque>

// Two nodes that agree on their trials over the air each know only their own probes
// and, for certain, their own faults.
namespace gr::rendezvous {

//! The crowd and the jammer that a radio imposes, for comparing; empty if there are none.
std::string network_text(const run_description& part);

//! Adds another node's or radio's part to \p run.
//! \throws std::invalid_argument if they were not in one experiment
void merge_into(run_description& run, const run_description& other);

//! The same for the logs of two hosts, each of which has one node.
void merge_hosts(run_description& run, const run_description& other);

//! Pairs the two nodes' records, each given in order. A trial that one lacks is dropped.
class trial_merger
{
public:
    //! \p node is 0 for the lower id, and 1 for the higher.
    std::optional<trial_record> add(int node, trial_record record);

    //! Logs with no identity are of one run only if their trials begin in the same slots.
    bool compares_slots = false;

private:
    std::array<std::deque<trial_record>, 2> d_waiting;
};

} // namespace gr::rendezvous
