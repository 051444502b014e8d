// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::rendezvous {

//! A node that discovers has heard another for the first time. With no sender, it only
//! says how long the node has listened. Each node counts its own slots, from 1.
struct first_hearing {
    std::uint32_t listener = 0;
    std::uint64_t slot = 0;
    std::uint32_t sender = 0;
    std::uint64_t senders_slot = 0; //!< 0 if the beacon did not say
    std::uint32_t channel = 0;
    double snr_db = 0.0;
};

} // namespace gr::rendezvous
