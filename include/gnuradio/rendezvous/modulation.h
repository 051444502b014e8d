// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::rendezvous {

//! The modulation with which a packet_modem sends.
enum class modulation {
    bpsk,      //!< 1 bit per symbol
    qpsk,      //!< 2 bits per symbol
    qam16,     //!< 4 bits per symbol
    qam64,     //!< 6 bits per symbol
    automatic, //!< the fastest that the peer says it can receive
};

} // namespace gr::rendezvous
