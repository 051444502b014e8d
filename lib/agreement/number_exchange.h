// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/keyed_random.h"
#include "slots/beacon_message.h"

#include <algorithm>
#include <optional>
#include <vector>

namespace gr::rendezvous {

//! Two nodes that hop at random tell each other a list of numbers, one to a beacon.
class number_exchange
{
public:
    // Two nodes hear each other about once in as many slots as they have channels.
    number_exchange(std::vector<std::uint32_t> own,
                    std::int64_t channels,
                    std::int64_t lead_slots)
        : d_own(std::move(own)),
          d_heard(d_own.size()),
          d_slots_left(4 * lead_slots + 300 * channels),
          d_parting_slots(2 * lead_slots + 20 * channels)
    {
    }

    timing_fields fields(std::uint64_t slot) const
    {
        const std::size_t index =
            keyed_random(0, purpose::air).bits(slot, 0, 0) % d_own.size();
        return { static_cast<std::uint32_t>(index), has_heard_all(), true, d_own[index] };
    }

    void hear(const timing_fields& timing)
    {
        if (timing.fingerprint < d_heard.size()) {
            d_heard[timing.fingerprint] = timing.slot_number;
            if (timing.following && has_heard_all()) {
                d_slots_left = std::min(d_slots_left, d_parting_slots);
            }
        }
    }

    const std::vector<std::optional<std::uint32_t>>& heard() const { return d_heard; }

    bool has_heard_all() const
    {
        return std::find(d_heard.begin(), d_heard.end(), std::nullopt) == d_heard.end();
    }

    void count_slot() { d_slots_left--; }

    //! The peer has had time to hear this node's numbers. That is soon, once it says so.
    bool is_over() const { return d_slots_left <= 0; }

private:
    std::vector<std::uint32_t> d_own;
    std::vector<std::optional<std::uint32_t>> d_heard;
    std::int64_t d_slots_left;
    std::int64_t d_parting_slots;
};

} // namespace gr::rendezvous
