// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/sequence_player.h"

namespace gr::rendezvous {

sequence_player::sequence_player(policy hopping,
                                 std::uint64_t seed,
                                 std::uint32_t node_id,
                                 bool earlier)
    : d_policy(std::move(hopping)),
      d_parameters(seed, purpose::sequence, node_id),
      d_rates(d_parameters),
      d_earlier(earlier),
      d_modular_clock{ d_policy.steps().size() },
      d_jump_stay{ d_policy.steps().size() },
      d_drseq{ d_policy.steps().size() }
{
}

std::int64_t sequence_player::at(std::uint64_t trial, std::uint64_t slot)
{
    const auto& steps = d_policy.steps();
    const auto draw = [&](int which, std::uint64_t count) {
        return d_parameters.bits(trial, 0, which) % count;
    };
    const auto time = [&](std::uint64_t period) {
        return slot + (d_earlier ? draw(0, period) : 0);
    };
    std::int64_t index = idle;
    switch (d_policy.kind()) {
    case policy_kind::modular_clock: {
        const std::uint64_t t = time(d_modular_clock.round_slots());
        const std::uint64_t prime = d_modular_clock.prime;
        index = d_modular_clock.at(
            t,
            draw(1, prime),
            d_rates.bits(trial, 1, t / d_modular_clock.round_slots()) % prime);
        break;
    }
    case policy_kind::jump_stay:
        index = d_jump_stay.at(time(d_jump_stay.period()),
                               draw(1, d_jump_stay.prime) + 1,
                               draw(2, steps.size()) + 1);
        break;
    case policy_kind::drseq:
        index = d_drseq.at(time(d_drseq.period()));
        break;
    default:
        index = static_cast<std::int64_t>(time(steps.size()) % steps.size());
    }
    return index == idle ? idle : steps[index];
}

} // namespace gr::rendezvous
