// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/state_process.h"
#include "network/jam_schedule.h"
#include "network/topology.h"
#include "slots/slot_plan.h"

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

//! What a radio is to act out.
struct imposition {
    channel_model model;
    emulator_settings network; //!< with the radio's seed
    std::optional<policy> crowd;

    //! \throws std::invalid_argument for what a radio could not know
    void validate() const;
};

//! Decides the fate of a radio's beacons as the simulator would, from its own plans
//! alone.
class imposed_air
{
public:
    explicit imposed_air(const imposition& what);
    imposed_air(const imposed_air&) = delete;
    imposed_air& operator=(const imposed_air&) = delete;

    //! Whether the peer is to hear the beacon, if it is on that channel and listening.
    //! \throws std::runtime_error if the crowd's algorithm fails
    bool lets_through(const slot_plan& plan);

    bool is_busy(const slot_plan& plan);

private:
    bool is_jammed(const slot_plan& plan);
    bool collides(const slot_plan& plan);

    imposition d_what;
    state_process d_states;
    jam_schedule d_jammer;
    topology d_network;
    std::vector<hopper> d_crowd; //!< made when the slot's layout is known
};

} // namespace gr::rendezvous
