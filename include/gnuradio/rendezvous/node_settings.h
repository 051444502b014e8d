// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <cstdint>

namespace gr::rendezvous {

//! Whether a node can listen while it sends.
enum class duplex {
    half, //!< a node is deaf while it sends, as a real radio is
    full, //!< a node always listens, as in the ideal model
};

//! What a node does once it has met another.
enum class goal {
    meet,     //!< ends the trial and starts the next
    link,     //!< completes the handshake, then starts the next trial
    hold,     //!< completes the handshake and stays on the channel, where it takes data
    discover, //!< keeps hopping, and reports its neighbours as they come and go
};

//! How two nodes agree on where their trials begin and end.
enum class trial_sync {
    wire, //!< through their sync ports, or not at all if those are not joined
    air,  //!< by their beacons; not for a link that is held
};

//! Which beacon receiver a node uses.
enum class receiver_kind {
    robust, //!< also deals with tones, pulses and echoes, and decodes weaker beacons
    plain,  //!< release 1.0's receiver; a seed then repeats that release's trials
};

/*!
 * \brief Everything about a node except its policy.
 *
 * Nodes that are to meet need the same settings, apart from node_id and seed.
 */
struct RENDEZVOUS_API node_settings {
    //! 1 to 16,777,215, or 0 to draw an id at random. A node's hops depend on its id, so
    //! two nodes left at their defaults never hop in step. The log records the id drawn.
    std::int64_t node_id = 0;
    //! 0 to 65,535. Beacons from other networks are ignored.
    std::int64_t network_id = 0;
    //! Fixes the node's random draws.
    std::uint64_t seed = 1;

    //! The flowgraph ends after this many trials. 0 runs until it is stopped.
    std::int64_t trials = 0;
    //! A trial with no meeting in this many slots is censored. With the goal
    //! \c discover, a neighbour that is not heard for so long is lost.
    std::int64_t max_slots = 10000;
    //! What the node does once it has met another.
    rendezvous::goal goal = goal::meet;
    //! How the nodes agree on where their trials begin and end.
    trial_sync sync = trial_sync::wire;
    //! With trial_sync::air, the run fails if the nodes have not agreed within this time.
    //! A packet modem gives up a transfer that makes no progress for this long.
    double wait_seconds = 120.0;

    //! Whether the node can listen while it sends.
    rendezvous::duplex duplex = duplex::half;
    //! 3 to 32. A node sends in one of these, chosen at random in each slot. More of them
    //! mean fewer collisions in half duplex, and a longer slot.
    std::int64_t mini_slots = 4;
    //! Silence around the beacon in each mini-slot, half before it and half after.
    std::int64_t guard_samples = 46;
    //! 2 to 1,024. The end of slot t releases the plan for slot t + lead_slots: this is
    //! the node's reaction time, and all the delay that the flowgraph may have.
    std::int64_t lead_slots = 2;
    //! The sample rate. It only converts samples to times and frequencies.
    double sample_rate = 1e6;

    //! On a link that is held, a node sends at least once in this many slots, rounded up
    //! to a multiple of 3. 0 holds the link in silence, and never finds it lost.
    std::int64_t keepalive_slots = 0;

    //! Which beacon receiver the node uses.
    receiver_kind receiver = receiver_kind::robust;

    //! For an algorithm that observes, the chance that it senses a free channel as busy.
    double sensing_false_alarm = 0.0;
    //! For an algorithm that observes, the chance that it senses a busy channel as free.
    double sensing_miss = 0.0;

    //! 0 to 1,000. Where the ETTR has no formula, its estimate may take this many
    //! times the usual work. Four times the work halves its error, and 0 makes no
    //! estimate. The first node's value is used, and it changes no trial.
    double effort = 1.0;

    //! With the goal \c hold, the only node to link with; 0 for any.
    std::int64_t peer_id = 0;

    //! The chance that two aligned nodes on one channel do not send over each other.
    double slot_efficiency() const;

    //! The length of a slot, in samples.
    std::int64_t slot_samples() const;

    //! The longest burst of data that a node can send in one turn, in samples.
    std::int64_t max_data_samples() const;

    //! A held link is lost after this many slots without hearing the peer; 0 for never.
    std::int64_t link_timeout_slots() const;

    //! Checks the settings.
    //! \throws std::invalid_argument naming the first setting that is out of range
    void validate() const;
};

} // namespace gr::rendezvous
