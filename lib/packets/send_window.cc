// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/send_window.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

//! Far fewer than the counts, so that a count names one frame.
constexpr unsigned most_frames_in_flight = frame_trailer::count_modulus / 4;

} // namespace

void send_window::add(const byte_string& packet)
{
    d_bytes.push_back(packet.size() % 256);
    d_bytes.push_back(packet.size() / 256);
    d_bytes.insert(d_bytes.end(), packet.begin(), packet.end());
    d_packets.emplace_back(end(), packet.size());
}

std::size_t send_window::ready() const
{
    std::size_t bytes = end() - d_sent;
    for (const auto& [first, last] : d_lost) {
        bytes += last - first;
    }
    return d_peer_is_full ? 0 : bytes;
}

std::vector<stretch> send_window::take(std::uint16_t count, std::size_t room)
{
    std::vector<stretch> taken;
    while (room > frame_trailer::stretch_overhead && ready() > 0) {
        room -= frame_trailer::stretch_overhead;
        std::uint64_t first = d_sent;
        std::uint64_t last = end();
        if (!d_lost.empty()) {
            std::tie(first, last) = *d_lost.begin();
            d_lost.erase(d_lost.begin());
            for (; !d_lost.empty() && d_lost.begin()->first <= last;
                 d_lost.erase(d_lost.begin())) {
                last = std::max(last, d_lost.begin()->second);
            }
            if (last - first > room) {
                d_lost.emplace(first + room, last);
            }
        }
        last = std::min<std::uint64_t>(last, first + room);
        room -= last - first;
        d_sent = std::max(d_sent, last);
        d_flights.push_back({ count, first, last });
        taken.push_back({ static_cast<std::uint32_t>(first),
                          { d_bytes.begin() + (first - d_first),
                            d_bytes.begin() + (last - d_first) } });
    }
    return taken;
}

void send_window::free_before(std::uint64_t offset)
{
    d_bytes.erase(d_bytes.begin(), d_bytes.begin() + (offset - d_first));
    d_first = offset;
    for (; !d_packets.empty() && d_packets.front().first <= offset;
         d_packets.pop_front()) {
        d_confirmed += d_packets.front().second;
    }
    while (!d_lost.empty() && d_lost.begin()->first < offset) {
        const std::uint64_t last = d_lost.extract(d_lost.begin()).mapped();
        if (last > offset) {
            d_lost[offset] = std::max(d_lost[offset], last);
        }
    }
}

void send_window::acknowledge(const acknowledgement& ack, std::uint16_t next_count)
{
    const std::uint64_t offset =
        d_first + static_cast<std::uint32_t>(ack.offset - d_first);
    if (offset > d_sent) {
        return; // it is an old one
    }
    free_before(offset);
    d_peer_is_full = ack.is_full;

    const auto age_of = [&](unsigned count) {
        return frame_trailer::distance(count, next_count);
    };
    for (; !d_flights.empty(); d_flights.pop_front()) {
        const auto [count, first, last] = d_flights.front();
        if (age_of(count) < std::min(age_of(ack.last_frame), most_frames_in_flight)) {
            break;
        }
        const unsigned before = frame_trailer::distance(count, ack.last_frame);
        if (last > d_first && (before >= 32 || (ack.frames >> before & 1U) == 0)) {
            std::uint64_t& lost_until = d_lost[std::max(first, d_first)];
            lost_until = std::max(lost_until, last);
        }
    }

    // The byte that the peer waits for must be on its way, whatever it has reported.
    std::uint64_t on_its_way = d_lost.empty() ? d_sent : d_lost.begin()->first;
    for (const flight& each : d_flights) {
        on_its_way = each.end > d_first ? std::min(on_its_way, each.first) : on_its_way;
    }
    if (on_its_way > d_first) {
        d_lost.emplace(d_first, on_its_way);
    }
}

} // namespace gr::rendezvous
