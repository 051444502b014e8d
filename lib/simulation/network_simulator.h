// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/emulator_description.h"
#include "model/interruption.h"
#include "model/state_process.h"
#include "network/jam_schedule.h"
#include "simulation/sleep_skipper.h"
#include "slots/crowd_reception.h"
#include "slots/link_tally.h"
#include "slots/node_description.h"
#include "slots/offset_reception.h"

namespace gr::rendezvous {

//! What slot_simulator is for two nodes, for any number of them and a jammer.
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

    //! Passes the slots in which nothing can happen, but not the last before \p end.
    void skip_sleep(std::uint64_t end);

    //! Runs a slot, and returns whether that ends the trial.
    bool step();

    topology d_network;
    std::vector<hopper> d_hoppers;
    state_process d_states;
    jam_schedule d_jammer;
    link_tally d_tally;
    std::optional<sleep_skipper> d_skipper; //!< for protocols
    std::uint64_t d_trial = 0;
    std::uint64_t d_work = 0; //!< in this trial, in steps that cost about a draw

private:
    //! A channel's r in one slot, as it serves every pair there.
    struct known_r {
        std::uint64_t key = 0; //!< for the trial and the slot
        double r = 0.0;
    };

    //! Those of the slots within \p reach of this one.
    void draw_hops(std::uint64_t slot, std::uint64_t reach);
    void draw_batch(std::uint64_t first);
    //! \p slot is the one of the link's first node.
    void offer(std::uint32_t listener,
               const topology::neighbour& sender,
               std::uint32_t channel,
               std::uint64_t slot);
    void observe(const hop* hops, std::uint64_t slot);

    std::uint64_t d_max_slots;
    crowd_reception d_reception;
    std::optional<offset_reception> d_offset_reception; //!< in its place
    bool d_is_blind = true;
    bool d_is_batched = true; //!< hops can be drawn ahead, and left out
    bool d_observes = false;
    hop_window d_hops;
    std::uint64_t d_drawn = 0;             //!< slots of this trial
    std::vector<std::uint32_t> d_sent;     //!< their channels, if a follower needs them
    std::vector<std::uint32_t> d_open;     //!< the links that still matter
    std::vector<std::uint64_t> d_drawn_at; //!< the number of each node's last batch
    std::uint64_t d_batches = 0;
    std::vector<std::vector<std::int64_t>> d_heard; //!< by node, in this slot
    std::vector<known_r> d_known;
    std::uint64_t d_steps = 0;
    std::uint64_t d_first_key = 0; //!< of this trial's slots
    std::uint64_t d_state_work;
};

} // namespace gr::rendezvous
