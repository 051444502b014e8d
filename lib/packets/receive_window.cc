// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/receive_window.h"

#include "packets/send_window.h"

namespace gr::rendezvous {

// A count that is far from the last one may follow a long fade, or be an old frame's. It
// is believed either way, as the next frame then puts it right.
void receive_window::note_frame(std::uint16_t count, bool is_taken)
{
    const unsigned bit = is_taken ? 1 : 0;
    if (const unsigned behind = frame_trailer::distance(count, d_ack.last_frame);
        behind < 32 && d_ack.frames != 0) {
        d_ack.frames |= bit << behind;
        return;
    }
    const unsigned ahead = frame_trailer::distance(d_ack.last_frame, count);
    d_ack.frames = (ahead < 32 ? d_ack.frames << ahead : 0) | bit;
    d_ack.last_frame = count;
}

void receive_window::add(const stretch& part)
{
    constexpr std::uint32_t reach = 2 * send_window::limit;
    for (std::size_t k = 0; k < part.bytes.size(); k++) {
        const std::uint32_t place = part.offset + k - d_first;
        if (place >= reach) {
            continue; // it has been delivered
        }
        if (place >= d_bytes.size()) {
            const std::size_t size = place + part.bytes.size() - k;
            d_bytes.resize(size);
            d_has_come.resize(size);
        }
        d_bytes[place] = part.bytes[k];
        d_has_come[place] = 1;
    }
}

void receive_window::take(std::uint16_t count,
                          const std::vector<stretch>& stretches,
                          std::vector<numbered_packet>& packets)
{
    note_frame(count, !d_ack.is_full);
    if (d_ack.is_full) {
        return;
    }
    for (const stretch& part : stretches) {
        add(part);
    }
    std::size_t whole = d_ack.offset - d_first;
    while (whole < d_bytes.size() && d_has_come[whole] != 0) {
        whole++;
    }
    d_ack.offset = d_first + whole;

    std::size_t used = 0;
    while (used + 2 <= whole) {
        const std::size_t end = used + 2 + d_bytes[used] + 256 * d_bytes[used + 1];
        if (end > whole) {
            break;
        }
        packets.push_back(
            { d_number++, { d_bytes.begin() + used + 2, d_bytes.begin() + end } });
        used = end;
    }
    d_first += used;
    d_bytes.erase(d_bytes.begin(), d_bytes.begin() + used);
    d_has_come.erase(d_has_come.begin(), d_has_come.begin() + used);
}

} // namespace gr::rendezvous
