// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/sequence_cache.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

constexpr std::uint64_t most_table_entries = 1U << 20U;
constexpr std::uint16_t random_entry = 0x8000;
constexpr std::uint16_t idle_entry = 0x7fff;

} // namespace

bool sequence_cache::begin(hopper& node)
{
    const algorithm_host& host = *node.host();
    const std::optional<choice> sequence = host.sequence_drawn();
    const std::uint64_t length = host.lead_in() + host.period();
    if (d_draws_as_it_hops || !sequence ||
        length > most_table_entries / sequence->count) {
        return false;
    }
    d_phase = node.phase();
    d_lead_in = host.lead_in();
    std::vector<std::uint16_t>& hops = d_sequences[sequence->value];
    const std::uint64_t draws = host.own_draws();
    while (hops.size() < length) {
        const std::int64_t channel = channel_of(node.undrawn_at(hops.size()));
        hops.push_back(channel == algorithm::any    ? random_entry
                       : channel == algorithm::idle ? idle_entry
                                                    : channel);
    }
    d_hops = &hops;
    d_draws_as_it_hops = host.own_draws() != draws;
    return !d_draws_as_it_hops;
}

inline std::size_t sequence_cache::place_of(std::uint64_t slot) const
{
    slot += d_phase;
    return slot < d_hops->size()
               ? slot
               : d_lead_in + (slot - d_lead_in) % (d_hops->size() - d_lead_in);
}

std::uint64_t sequence_cache::next_together(const sequence_cache& other,
                                            std::uint64_t slot,
                                            std::uint64_t end) const
{
    while (slot < end) {
        const std::size_t own = place_of(slot);
        const std::size_t others = other.place_of(slot);
        const std::uint16_t* first = &(*d_hops)[own];
        const std::uint16_t* second = &(*other.d_hops)[others];
        const auto count = std::min<std::uint64_t>(
            { end - slot, d_hops->size() - own, other.d_hops->size() - others });
        for (std::uint64_t k = 0; k < count; k++) {
            if (first[k] == second[k] || (first[k] | second[k]) >= random_entry) {
                return slot + k;
            }
        }
        slot += count;
    }
    return end;
}

} // namespace gr::rendezvous
