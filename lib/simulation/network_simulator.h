// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/emulator_description.h"
#include "model/interruption.h"
#include "model/state_process.h"
#include "network/jam_schedule.h"
#include "slots/crowd_reception.h"
#include "slots/link_tally.h"
#include "slots/node_description.h"

namespace gr::rendezvous {

//! What slot_simulator is for two nodes, for any number of aligned ones and a jammer.
class network_simulator
{
public:
    //! An informed jammer must have its channels.
    network_simulator(const std::vector<node_description>& nodes,
                      const emulator_description& emulator);
    network_simulator(const network_simulator&) = delete;
    network_simulator& operator=(const network_simulator&) = delete;

    //! Sets \p record to the outcome of its trial.
    //! Adds the first two nodes' hops to any \p visits, by channel.
    void run(trial_record& record, std::vector<std::uint64_t>* visits = nullptr);

protected:
    void begin_trial(std::uint64_t trial);

    //! Runs a slot, and returns whether that ends the trial.
    bool step();

    topology d_network;
    std::vector<hopper> d_hoppers;
    state_process d_states;
    jam_schedule d_jammer;
    link_tally d_tally;
    std::uint64_t d_trial = 0;
    std::uint64_t d_work = 0; //!< in this trial, in steps that cost about a draw

private:
    //! A channel's r in one slot, as it serves every pair there.
    struct known_r {
        std::uint64_t step = 0;
        double r = 0.0;
    };

    const hop* hops_at(std::uint64_t slot);
    bool reaches(std::uint32_t listener, std::uint32_t sender, std::uint32_t channel);
    void observe(const hop* hops, std::uint64_t slot);

    std::uint64_t d_max_slots;
    crowd_reception d_reception;
    bool d_is_blind = true;
    bool d_observes = false;
    std::vector<hop> d_hops;               //!< for each slot of a batch, every node's
    std::vector<std::uint32_t> d_sent;     //!< their channels, if a follower needs them
    std::vector<std::uint32_t> d_open;     //!< the links that still matter
    std::vector<std::uint64_t> d_drawn_at; //!< the step of each node's last batch
    std::vector<std::vector<std::int64_t>> d_heard; //!< by node, in this slot
    std::vector<known_r> d_known;
    std::uint64_t d_steps = 0;
    std::uint64_t d_state_work;
};

} // namespace gr::rendezvous
