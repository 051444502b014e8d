// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::rendezvous {

//! How a radio's delay from a TX timestamp to the RX timestamp was found.
enum class delay_source {
    unknown,
    leakage,     //!< from its own signal
    peer,        //!< from the round trip, less the other radio's known delay
    both_radios, //!< half of the round trip, as neither hears itself
};

} // namespace gr::rendezvous
