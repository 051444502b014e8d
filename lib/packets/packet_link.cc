// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/packet_link.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

// The requested modulation goes by the worst of this many frames, which is about 1 dB
// under their mean.
constexpr std::size_t remembered_frames = 32;
constexpr double margin_db = 1.0;

//! Status frames on leaving, of which the peer needs one.
constexpr int farewells = 8;

bool fits(const packet_queue& queue, modulation name, int samples)
{
    // A piece begins with each frame, and with each packet after the first.
    std::size_t room = sizeof(piece_header);
    for (const int length : frame::lengths_in(samples)) {
        room += std::max<int>(0,
                              frame::capacity(name, length) - sizeof(frame_header) -
                                  sizeof(piece_header));
    }
    return queue.bytes() + queue.packets() * sizeof(piece_header) <= room;
}

} // namespace

// It asks for longer than a reply takes, and than a node takes to leave a jammed link.
packet_link::packet_link(const node_settings& settings,
                         modulation chosen,
                         std::size_t queue_bytes,
                         std::uint16_t session)
    : d_chosen(chosen),
      d_patience(32 + settings.link_timeout_slots() / 3 + 2 * settings.lead_slots),
      d_session(session),
      d_outgoing(queue_bytes)
{
}

modulation packet_link::requested_modulation() const
{
    modulation fastest = modulation::bpsk;
    for (const frame::mode& mode : frame::modes) {
        if (!d_recent_snr_db.empty() &&
            *std::min_element(d_recent_snr_db.begin(), d_recent_snr_db.end()) >=
                mode.need_snr_db + margin_db) {
            fastest = mode.name;
        }
    }
    return fastest;
}

// A turn takes as long however little it carries, so it is no faster than it need be.
modulation packet_link::modulation_for(int samples) const
{
    if (d_chosen != modulation::automatic) {
        return d_chosen;
    }
    return std::find_if(frame::modes.begin(),
                        frame::modes.end(),
                        [&](const frame::mode& mode) {
                            return mode.name == d_peer_request ||
                                   fits(d_outgoing, mode.name, samples);
                        })
        ->name;
}

byte_string packet_link::header(bool asks) const
{
    frame_header fields;
    fields.flags = frame_header::flags_of(requested_modulation(), d_peer_request) |
                   (asks ? frame_header::asks : 0) |
                   (d_has_ended ? frame_header::has_ended : 0) |
                   (d_has_left ? frame_header::has_left : 0) |
                   (d_incoming.has_missed() ? frame_header::has_missed : 0);
    fields.session = d_session;
    fields.number = static_cast<std::uint32_t>(d_outgoing.sent());
    fields.offset = d_outgoing.offset();
    fields.accounted = d_incoming.accounted();
    byte_string bytes;
    append_header(bytes, fields);
    return bytes;
}

std::vector<gr_complex> packet_link::status_burst()
{
    const bool asks = !is_confirmed() && d_asks_left > 0;
    d_asks_left -= asks ? 1 : 0;
    d_reply_due = false;
    std::vector<gr_complex> burst;
    d_modem.add_frame(burst,
                      header(asks),
                      modulation::bpsk,
                      frame::shortest(modulation::bpsk, sizeof(frame_header)));
    return burst;
}

std::vector<gr_complex> packet_link::next_burst(int samples)
{
    if (d_outgoing.empty()) {
        const bool is_due = d_reply_due || (!is_confirmed() && d_asks_left > 0);
        return is_due ? status_burst() : std::vector<gr_complex>();
    }
    const modulation name = modulation_for(samples);
    std::vector<gr_complex> burst;
    for (const int longest : frame::lengths_in(samples)) {
        byte_string bytes = header(false);
        d_outgoing.cut(bytes, frame::capacity(name, longest));
        if (bytes.size() > sizeof(frame_header)) {
            const int length =
                d_outgoing.empty() ? frame::shortest(name, bytes.size()) : longest;
            d_modem.add_frame(burst, std::move(bytes), name, length);
        }
    }
    d_asks_left = d_patience;
    d_reply_due = false;
    return burst;
}

// What damaged a frame may have missed its pilots, so it counts as too weak for its mode.
void packet_link::note_quality(const heard_frame& heard)
{
    d_recent_snr_db.push_back(
        heard.bytes ? heard.snr_db
                    : std::min(heard.snr_db, frame::mode_of(*heard.sent_as).need_snr_db));
    if (d_recent_snr_db.size() > remembered_frames) {
        d_recent_snr_db.pop_front();
    }
}

packet_link::news packet_link::hear(const std::vector<gr_complex>& burst)
{
    news result;
    for (const heard_frame& heard : d_modem.demodulate(burst)) {
        if (heard.sent_as) {
            note_quality(heard);
        }
        if (!heard.bytes || heard.bytes->size() < sizeof(frame_header)) {
            d_reply_due |= heard.sent_as.value_or(modulation::bpsk) != modulation::bpsk;
            result.damaged = heard;
            continue;
        }
        const auto fields = header_at<frame_header>(*heard.bytes, 0);
        d_peer_request = fields.requested_modulation();
        d_peer_accounted = fields.accounted;
        d_reply_due |=
            fields.has(frame_header::asks) || fields.believed() != requested_modulation();
        d_peer_has_left = fields.has(frame_header::has_left);
        // Until it has heard this end, the peer speaks of an earlier one.
        result.peer_has_missed = fields.has(frame_header::has_missed) &&
                                 fields.accounted <= d_outgoing.sent() + 1;
        d_incoming.take(*heard.bytes, result);
    }
    return result;
}

void packet_link::end()
{
    d_has_ended = true;
    d_asks_left = d_patience;
}

std::vector<std::vector<gr_complex>> packet_link::leave()
{
    d_has_left = true;
    std::vector<std::vector<gr_complex>> bursts(d_peer_has_left ? 0 : farewells,
                                                status_burst());
    return bursts;
}

bool packet_link::is_confirmed() const
{
    return d_peer_accounted ==
           static_cast<std::uint16_t>(d_outgoing.sent() + (d_has_ended ? 1 : 0));
}

} // namespace gr::rendezvous
