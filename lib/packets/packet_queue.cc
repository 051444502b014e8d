// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/packet_queue.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

// Enough for over a hundred turns, in which the block's own thread need not run.
constexpr std::size_t stream_limit = 1U << 16U;
// The peer delivers a packet only when it is whole.
constexpr std::size_t reliable_stream_packet = 1024;

template <class Iterator>
void append_piece(byte_string& frame, Iterator first, std::size_t length, bool is_last)
{
    append_header(
        frame,
        piece_header{ static_cast<std::uint16_t>(
            length | piece_header::is_present | (is_last ? piece_header::is_last : 0)) });
    frame.insert(frame.end(), first, first + length);
}

} // namespace

bool packet_queue::add(byte_string packet)
{
    if (d_bytes + packet.size() > d_limit || d_packets.size() == d_limit) {
        return false;
    }
    d_bytes += packet.size();
    d_packets.push_back(std::move(packet));
    return true;
}

std::size_t packet_queue::add_stream(const std::uint8_t* bytes, std::size_t count)
{
    count = std::min(count, stream_limit - d_stream.size());
    d_stream.insert(d_stream.end(), bytes, bytes + count);
    return count;
}

std::size_t packet_queue::bytes_of(bool reliable) const
{
    const std::size_t of_packets = d_bytes - d_offset + 2 * d_packets.size();
    const std::size_t of_stream = d_stream.empty() ? 0 : d_stream.size() + 2;
    return (d_reliable.packets == reliable ? of_packets : 0) +
           (d_reliable.stream == reliable ? of_stream : 0);
}

byte_string packet_queue::take_reliable()
{
    byte_string packet;
    if (d_reliable.packets && !d_packets.empty()) {
        packet = std::move(d_packets.front());
        d_packets.pop_front();
        d_bytes -= packet.size();
    } else {
        const auto end =
            d_stream.begin() + std::min(reliable_stream_packet, d_stream.size());
        packet.assign(d_stream.begin(), end);
        d_stream.erase(d_stream.begin(), end);
    }
    d_reliable_sent++;
    return packet;
}

void packet_queue::cut(byte_string& frame, std::size_t capacity)
{
    while (plain_bytes() > 0 && frame.size() + sizeof(piece_header) < capacity) {
        const std::size_t room = capacity - frame.size() - sizeof(piece_header);
        if (d_packets.empty() || d_reliable.packets) {
            const std::size_t length = std::min(room, d_stream.size());
            append_piece(frame, d_stream.begin(), length, true);
            d_stream.erase(d_stream.begin(), d_stream.begin() + length);
            d_plain_sent++;
            continue;
        }
        const byte_string& packet = d_packets.front();
        const std::size_t length = std::min(room, packet.size() - d_offset);
        const bool is_last = d_offset + length == packet.size();
        append_piece(frame, packet.begin() + d_offset, length, is_last);
        d_offset = is_last ? 0 : d_offset + length;
        if (is_last) {
            d_bytes -= packet.size();
            d_packets.pop_front();
            d_plain_sent++;
        }
    }
}

} // namespace gr::rendezvous
