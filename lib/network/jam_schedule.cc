// SPDX-License-Identifier: GPL-3.0-or-later
#include "network/jam_schedule.h"

#include <algorithm>
#include <utility>

namespace gr::rendezvous {

jam_schedule::jam_schedule(const emulator_settings& settings, std::size_t channels)
    : d_kind(settings.jammed > 0 ? settings.jammer : jammer::informed),
      d_count(settings.jammed),
      d_slots(settings.jam_slots),
      d_random(settings.seed, purpose::jammer),
      d_is_blocked(channels)
{
    for (const std::int64_t channel : settings.jammed_channels) {
        block(channel);
    }
}

void jam_schedule::move_to(std::uint64_t trial,
                           std::uint64_t slot,
                           const std::vector<std::uint32_t>& sent)
{
    if (d_kind == jammer::sweep) {
        sweep(trial, slot);
    } else if (d_kind == jammer::random) {
        draw(trial, slot / d_slots);
    } else if (d_kind == jammer::follower) {
        follow(trial, slot, sent);
    }
}

void jam_schedule::sweep(std::uint64_t trial, std::uint64_t slot)
{
    const std::size_t channels = d_is_blocked.size();
    const std::uint64_t first =
        d_random.bits(trial, 0, 0) % channels + slot / d_slots % channels * d_count;
    block_none();
    for (std::size_t k = 0; k < d_count; k++) {
        block((first + k) % channels);
    }
}

// Floyd's way to draw a subset.
void jam_schedule::draw(std::uint64_t trial, std::uint64_t stay)
{
    if (std::exchange(d_drawn_for, { trial, stay }) == std::pair{ trial, stay }) {
        return;
    }
    block_none();
    for (std::size_t k = 0; k < d_count; k++) {
        const std::size_t last = d_is_blocked.size() - d_count + k;
        const std::size_t channel =
            d_random.bits(trial, 2, stay * d_count + k) % (last + 1);
        block(blocks(channel) ? last : channel);
    }
}

// Of the nodes that send in one slot, none is likelier than another to count as the last.
void jam_schedule::follow(std::uint64_t trial,
                          std::uint64_t slot,
                          const std::vector<std::uint32_t>& sent)
{
    if (slot == 0) {
        block_none();
        d_overheard.clear();
    }
    for (std::size_t k = 0; slot >= d_slots && k < sent.size() && !d_overheard.empty();
         k++) {
        if (d_overheard.front() < d_is_blocked.size()) {
            block(d_overheard.front());
        }
        d_overheard.pop_front();
    }
    const std::size_t first = d_random.bits(trial, 1, slot) % sent.size();
    for (std::size_t k = 0; k < sent.size(); k++) {
        d_overheard.push_back(sent[(first + k) % sent.size()]);
    }
}

void jam_schedule::block(std::uint32_t channel)
{
    if (blocks(channel)) {
        d_blocked.erase(std::find(d_blocked.begin(), d_blocked.end(), channel));
    } else if (d_blocked.size() == d_count) {
        d_is_blocked[d_blocked.front()] = 0;
        d_blocked.pop_front();
    }
    d_blocked.push_back(channel);
    d_is_blocked[channel] = 1;
}

void jam_schedule::block_none()
{
    for (const std::uint32_t channel : d_blocked) {
        d_is_blocked[channel] = 0;
    }
    d_blocked.clear();
}

} // namespace gr::rendezvous
