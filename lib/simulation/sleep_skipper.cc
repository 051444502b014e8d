// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/sleep_skipper.h"

#include "model/interruption.h"

#include <algorithm>

namespace gr::rendezvous {

bool sleep_skipper::suits(const hopper* nodes, std::size_t count)
{
    return std::all_of(nodes, nodes + count, [](const hopper& node) {
        return node.host() != nullptr && node.host()->hopping().is_protocol();
    });
}

sleep_skipper::sleep_skipper(hopper* nodes,
                             const std::vector<topology::link>& links,
                             const link_tally* tally)
    : d_nodes(nodes), d_tally(tally)
{
    std::vector<slot_mode> modes;
    for (std::uint32_t link = 0; link < links.size(); link++) {
        const auto [a, b] = links[link];
        while (modes.size() <= b) {
            const algorithm_host& host = *nodes[modes.size()].host();
            modes.push_back(mode_at(host.hopping(), host.place()));
        }
        // Two nodes that both send and listen have the same chances either way.
        if (modes[a] != slot_mode::send && modes[b] != slot_mode::listen) {
            d_directions.push_back({ a, b, link });
        } else if (modes[b] != slot_mode::send && modes[a] != slot_mode::listen) {
            d_directions.push_back({ b, a, link });
        }
    }
}

void sleep_skipper::begin(std::uint64_t trial)
{
    d_heap = d_directions;
    d_work = d_heap.size();
    for (const direction& way : d_heap) {
        d_nodes[way.listener].start(trial);
        d_nodes[way.sender].start(trial);
    }
}

// The listener says when it next listens, and the sender whether it sends then. If it
// does not, the listener is next asked about the time at which it may.
inline void sleep_skipper::leap(direction& way, std::uint64_t from, std::uint64_t end)
{
    constexpr std::uint64_t longest_search = 1U << 16U; // as one may listen for ever
    const hopper& listener = d_nodes[way.listener];
    const hopper& sender = d_nodes[way.sender];
    listening heard =
        listener.host()->protocol()->next_listening(from + listener.phase());
    way.slot = heard.first - listener.phase();
    way.is_chance = false;
    d_work++;
    if (way.slot >= end) {
        return;
    }
    protocol_algorithm& sending = *sender.host()->protocol();
    const std::uint64_t words = sending.words();
    heard.first = way.slot + sender.phase();
    heard.end =
        std::min({ heard.end - listener.phase(), end, way.slot + longest_search }) +
        sender.phase();
    const std::uint64_t sent = sending.next_sending(heard);
    way.slot = sent - sender.phase();
    way.is_chance = sent < heard.end;
    d_work += (sending.words() - words) / 4;
    d_unchecked += sending.words() - words;
}

std::uint64_t
sleep_skipper::search(std::uint64_t slot, std::uint64_t end, std::uint64_t most_work)
{
    const auto is_later = [](const direction& a, const direction& b) {
        return a.slot > b.slot;
    };
    while (!d_heap.empty() && d_heap.front().slot < end) {
        const direction& first = d_heap.front();
        const bool is_open = d_tally == nullptr || d_tally->is_open(first.link);
        if (first.slot >= slot && ((is_open && first.is_chance) || d_work > most_work)) {
            return first.slot;
        }
        std::pop_heap(d_heap.begin(), d_heap.end(), is_later);
        if (is_open) {
            leap(d_heap.back(), std::max(d_heap.back().slot, slot), end);
            std::push_heap(d_heap.begin(), d_heap.end(), is_later);
        } else {
            d_heap.pop_back();
        }
        if (++d_unchecked > 4096) {
            d_unchecked = 0;
            check_stop();
        }
    }
    return end;
}

} // namespace gr::rendezvous
