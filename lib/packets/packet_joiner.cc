// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/packet_joiner.h"

#include <gnuradio/rendezvous/packet_modem.h>
#include <algorithm>
#include <utility>

namespace gr::rendezvous {

std::uint64_t packet_joiner::sender::number_in(const frame_header& header) const
{
    const auto ahead = static_cast<std::int32_t>(header.number - next);
    return std::max<std::int64_t>(0, static_cast<std::int64_t>(next) + ahead);
}

bool packet_joiner::sender::has_passed(const frame_header& header) const
{
    return std::pair<std::uint64_t, std::size_t>(number_in(header), header.offset) <
               position ||
           (has_ended && !header.has(frame_header::has_ended));
}

void packet_joiner::skip_to(std::uint64_t number, news& found)
{
    if (number > d_peer.next) {
        found.missed += number - std::exchange(d_peer.next, number);
        d_peer.has_missed = true;
        d_peer.begun.clear();
    }
}

// To a peer that was started again, or to one that was heard before.
bool packet_joiner::turn_to(const frame_header& header, news& found)
{
    constexpr std::size_t remembered = 16;
    sender other;
    other.session = header.session;
    const auto known = std::find_if(d_earlier.begin(), d_earlier.end(), [&](auto& each) {
        return each.session == other.session;
    });
    if (known != d_earlier.end()) {
        if (known->has_passed(header) || known->has_ended) {
            return false;
        }
        other = std::move(*known);
        d_earlier.erase(known);
    }
    skip_to(d_peer.next + (d_peer.begun.empty() ? 0 : 1), found);
    found.has_restarted |= d_peer.next > 0 && !d_peer.has_ended;
    d_earlier.push_front(std::exchange(d_peer, std::move(other)));
    d_earlier.resize(std::min(d_earlier.size(), remembered));
    return true;
}

bool packet_joiner::take(const byte_string& frame, news& found)
{
    const auto header = header_at<frame_header>(frame, 0);
    if (d_peer.session != header.session.value() ? !turn_to(header, found)
                                                 : d_peer.has_passed(header)) {
        return false;
    }
    auto& [number, offset] = d_peer.position;
    d_peer.position = { d_peer.number_in(header), header.offset };
    d_peer.has_ended = header.has(frame_header::has_ended);
    skip_to(number, found);
    byte_string& begun = d_peer.begun;
    if (number == d_peer.next && offset != begun.size()) {
        skip_to(number + 1, found);
    }

    for (std::size_t place = sizeof(frame_header);;) {
        const auto piece = header_at<piece_header>(frame, place);
        place += sizeof(piece_header) + piece.length();
        offset += piece.length();
        if ((piece.bits & piece_header::is_present) == 0 || place > frame.size() ||
            offset > packet_modem::max_packet_bytes) {
            offset -= piece.length();
            return true;
        }
        const bool is_last = (piece.bits & piece_header::is_last) != 0;
        if (number == d_peer.next) {
            const auto end = frame.begin() + place;
            begun.insert(begun.end(), end - piece.length(), end);
            if (is_last) {
                found.packets.push_back({ d_peer.next++, std::exchange(begun, {}) });
            }
        }
        if (is_last) {
            d_peer.position = { number + 1, 0 };
        }
    }
}

} // namespace gr::rendezvous
