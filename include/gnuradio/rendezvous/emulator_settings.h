// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <array>
#include <complex>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::rendezvous {

//! One gain per slot and channel, the same in both directions, with mean power 1.
enum class fading {
    none,     //!< a constant gain
    rayleigh, //!< scattered paths only
    rician,   //!< a direct path and scattered ones
};

//! What else is on a channel in a physical_state.
enum class interferer {
    none,      //!< no interference
    tone,      //!< a carrier at a random frequency in the channel
    noise,     //!< white noise
    bursts,    //!< a primary user: noise in random bursts, on half of the time
    recording, //!< a random stretch of physical_state::recording in each slot
};

//! The most paths in physical_state::taps.
constexpr std::size_t max_taps = 64;
//! The most samples in physical_state::recording.
constexpr std::size_t max_recording_samples = 1U << 23U;

//! What one channel state does to the signal in physical emulation.
struct physical_state {
    double snr_db = 10.0; //!< the mean SNR per sample, while the beacon is on
    //! How the signal fades.
    rendezvous::fading fading = fading::none;
    double rician_k_db = 6.0; //!< direct over scattered power
    //! The kind of interference.
    rendezvous::interferer interferer = interferer::none;
    double inr_db = 10.0; //!< the interferer's power, while on, over the noise's

    //! Multipath: the gains of up to max_taps paths, a sample apart. They are scaled to a
    //! total power of 1, and each fades by itself. Empty for a single path.
    std::vector<std::complex<double>> taps = {};

    //! The interferer's samples, at the nodes' sample rate. There may be up to
    //! max_recording_samples. Logs keep only the recording's name.
    std::shared_ptr<const std::vector<std::complex<float>>> recording = {};
    //! What the log calls the recording.
    std::string recording_name = {};
};

//! What ends a trial. Two nodes have met once either has heard the other.
enum class trial_end {
    pair,      //!< nodes 1 and 2 have met; the other nodes only crowd them
    heard,     //!< node 1 has heard each of its neighbours
    connected, //!< the pairs that have met join all the nodes
    all,       //!< every pair of neighbours has met
    mutual,    //!< every node has heard each of its neighbours
    any,       //!< node 1 has heard some neighbour
    links,     //!< the share emulator_settings::link_share of the edges have met
};

//! How a jammer chooses the channels that it blocks.
enum class jammer {
    informed, //!< knows the policy, and stays on the channels whose loss costs most
    sweep,    //!< moves on to the next channels, from a random start
    follower, //!< takes the channels on which it has most lately heard a node
    random,   //!< draws its channels afresh
};

//! The most nodes in a network.
constexpr std::int64_t max_nodes = 1024;
//! The most entries in emulator_settings::capture.
constexpr std::size_t max_capture_chances = 16;

//! What lies between emulated nodes: the radio path, the network and any jammer. The
//! offsets apply to nodes 2, 4 and so on, and are relative to node 1.
struct RENDEZVOUS_API emulator_settings {
    //! Fixes the channel states and the noise.
    std::uint64_t seed = 1;
    double snr_db = 15.0; //!< the SNR per sample, while the beacon is on
    //! The carrier offset between the nodes, in Hz.
    double cfo_hz = 0.0;
    //! How much longer the samples of nodes 2, 4 and so on last, in parts per million.
    double clock_ppm = 0.0;
    //! How much later nodes 2, 4 and so on start, in slots.
    double slot_offset = 0.0;
    //! Samples of loud noise after each change of channel. They must fit in the guard.
    std::int64_t retune_samples = 0;

    /*!
     * Empty for gate emulation, in which one draw with probability r(x) passes or blocks
     * both directions. Otherwise one entry per state of the model: the state shapes the
     * signal, and r(x) is whatever the modem achieves.
     */
    std::vector<physical_state> states;

    //! The number of nodes. If there are more than two, they have the ids from 1 up, and
    //! all use the first node's policy.
    std::int64_t nodes = 2;
    //! \c clique, \c line, \c ring, \c grid or \c disk:R. For \c disk:R the seed places
    //! the nodes in a unit square, and nodes within R of each other are neighbours. If
    //! \c links is given, the topology is only a name for that graph.
    std::string topology = "clique";
    //! The edges of the network, each as the ids of a pair of neighbours.
    std::vector<std::array<std::int64_t, 2>> links = {};
    //! What ends a trial.
    trial_end until = trial_end::pair;

    std::int64_t jammed = 0; //!< channels that are blocked in each slot
    //! How the jammer chooses its channels.
    rendezvous::jammer jammer = jammer::informed;
    //! For how many slots a sweep or a random jammer stays on its channels, or by how
    //! many slots a follower is late.
    std::int64_t jam_slots = 1;
    //! The channels that an informed jammer blocks. If the list is empty, they are worked
    //! out from the policies.
    std::vector<std::int64_t> jammed_channels = {};

    //! For trial_end::links, the share of the edges whose nodes must meet.
    double link_share = 1.0;
    //! Empty, or the channels that each node may use. Two neighbours with no channel in
    //! common have no edge.
    std::vector<std::vector<std::int64_t>> sets = {};
    //! The chances that a listener decodes one of 2, 3 and more colliding beacons as if
    //! it were alone. Past the end of the list the chances are 0.
    std::vector<double> capture = {};
    //! If true, each node draws an offset of less than a slot for each trial, in place of
    //! \c slot_offset. It also draws a clock error, of up to \c clock_ppm either way.
    bool random_offsets = false;

    //! Checks the settings.
    //! \throws std::invalid_argument naming the first setting that is out of range
    void validate() const;
};

} // namespace gr::rendezvous
