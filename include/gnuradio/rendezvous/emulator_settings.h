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
enum class fading { none, rayleigh, rician };

enum class interferer {
    none,
    tone,      //!< a carrier at a random frequency in the channel
    noise,     //!< white noise
    bursts,    //!< a primary user: noise in random bursts, on half of the time
    recording, //!< a random stretch of physical_state::recording in each slot
};

constexpr std::size_t max_taps = 64;
constexpr std::size_t max_recording_samples = 1U << 23U;

//! What one channel state does to the signal in physical emulation.
struct physical_state {
    double snr_db = 10.0; //!< mean, per sample, while the beacon is on
    rendezvous::fading fading = fading::none;
    double rician_k_db = 6.0; //!< direct over scattered power
    rendezvous::interferer interferer = interferer::none;
    double inr_db = 10.0; //!< the interferer's power, while on, over the noise's

    //! Multipath: the gains of up to max_taps paths, a sample apart. They are scaled to a
    //! total power of 1, and each fades by itself. Empty for a single path.
    std::vector<std::complex<double>> taps = {};

    //! Up to max_recording_samples, at the nodes' sample rate. Logs keep only the name.
    std::shared_ptr<const std::vector<std::complex<float>>> recording = {};
    std::string recording_name = {};
};

//! What ends a trial. Two nodes have met once either has heard the other.
enum class trial_end {
    pair,      //!< the first two nodes have met; the others only crowd them
    heard,     //!< the first node has heard each of its neighbours
    connected, //!< the links that have met join all the nodes
    all,       //!< every link has met
    mutual,    //!< every node has heard each of its neighbours
    any,       //!< the first node has heard some neighbour
    links,     //!< emulator_settings::link_share of the links have met
};

enum class jammer {
    informed, //!< knows the policy, and stays on the channels whose loss costs most
    sweep,    //!< moves on to the next channels, from a random start
    follower, //!< takes the channels on which it has most lately heard a node
    random,   //!< draws its channels afresh
};

constexpr std::int64_t max_nodes = 1024;
constexpr std::size_t max_capture_chances = 16;

//! What lies between emulated nodes: the radio path, the network and any jammer. The
//! offsets are those of the second node from the first, and of every other node after it.
struct RENDEZVOUS_API emulator_settings {
    std::uint64_t seed = 1;
    double snr_db = 15.0; //!< per sample, while the beacon is on
    double cfo_hz = 0.0;
    double clock_ppm = 0.0;   //!< how much longer node 1's samples last
    double slot_offset = 0.0; //!< how much later node 1 starts, in slots
    //! Samples of loud noise after each change of channel. They must fit in the guard.
    std::int64_t retune_samples = 0;

    /*!
     * Empty for gate emulation, in which one draw with probability r(x) passes or blocks
     * both directions. Otherwise one entry per state of the model: the state shapes the
     * signal, and r(x) is whatever the modem achieves.
     */
    std::vector<physical_state> states;

    //! Beyond two, the nodes have the ids from 1 up, and the first one's policy.
    std::int64_t nodes = 2;
    //! \c clique, \c line, \c ring, \c grid, or \c disk:R, in which the seed places the
    //! nodes in a unit square and those within R are neighbours. With \c links it is only
    //! a name for them.
    std::string topology = "clique";
    std::vector<std::array<std::int64_t, 2>> links = {}; //!< the ids of neighbours
    trial_end until = trial_end::pair;

    std::int64_t jammed = 0; //!< channels that are blocked in each slot
    rendezvous::jammer jammer = jammer::informed;
    //! How long a sweep or a random jammer stays, or how late a follower is.
    std::int64_t jam_slots = 1;
    //! The informed jammer's choice. If it is empty, it is worked out from the policies.
    std::vector<std::int64_t> jammed_channels = {};

    double link_share = 1.0; //!< for trial_end::links
    //! Empty, or each node's own channels. Two neighbours with none in common have no
    //! link.
    std::vector<std::vector<std::int64_t>> sets = {};
    //! The chances that a listener takes one of 2, 3 and more colliding beacons for a
    //! lone one. Past the end of the list they are 0.
    std::vector<double> capture = {};
    //! In place of \c slot_offset, each node draws one below a slot for each trial. It
    //! also draws a clock error, of up to \c clock_ppm either way.
    bool random_offsets = false;

    //! \throws std::invalid_argument naming the first setting that is out of range
    void validate() const;
};

} // namespace gr::rendezvous
