// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

//! The sequence that has this kind() and these steps().
inline policy restore_sequence(policy_kind kind,
                               std::int64_t channels,
                               const std::vector<std::int64_t>& steps)
{
    switch (kind) {
    case policy_kind::modular_clock:
        return policy::modular_clock(channels).restricted_to(steps);
    case policy_kind::jump_stay:
        return policy::jump_stay(channels).restricted_to(steps);
    case policy_kind::drseq:
        return policy::drseq(channels).restricted_to(steps);
    default:
        return policy::sequence(channels, steps);
    }
}

} // namespace gr::rendezvous
