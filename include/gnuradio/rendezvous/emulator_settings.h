// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <cstdint>
#include <vector>

namespace gr::rendezvous {

//! One gain per slot and channel, the same in both directions, with mean power 1.
enum class fading { none, rayleigh, rician };

enum class interferer {
    none,
    tone,   //!< a carrier at a random frequency in the channel
    noise,  //!< white noise
    bursts, //!< a primary user: noise in random bursts, on half of the time
};

//! What one channel state does to the signal in physical emulation.
struct physical_state {
    double snr_db = 10.0; //!< mean, per sample, while the beacon is on
    rendezvous::fading fading = fading::none;
    double rician_k_db = 6.0; //!< direct over scattered power
    rendezvous::interferer interferer = interferer::none;
    double inr_db = 10.0; //!< the interferer's power, while on, over the noise's
};

//! The radio path between two emulated nodes. Node 1 is offset from node 0.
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

    //! \throws std::invalid_argument naming the first setting that is out of range
    void validate() const;
};

} // namespace gr::rendezvous
