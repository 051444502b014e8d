// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hop_sequences.h"
#include "model/keyed_random.h"

#include <gnuradio/rendezvous/policy.h>

namespace gr::rendezvous {

/*!
 * Plays a policy's sequence, with parameters drawn for each trial. The later node starts
 * at the beginning; the earlier one is a random part of a period ahead.
 */
class sequence_player
{
public:
    sequence_player(policy hopping,
                    std::uint64_t seed,
                    std::uint32_t node_id,
                    bool earlier);

    //! A channel, or \c idle.
    std::int64_t at(std::uint64_t trial, std::uint64_t slot);

private:
    policy d_policy;
    keyed_random d_parameters;
    keyed_random d_rates;
    bool d_earlier;
    modular_clock_sequence d_modular_clock;
    jump_stay_sequence d_jump_stay;
    drseq_sequence d_drseq;
};

} // namespace gr::rendezvous
