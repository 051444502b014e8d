// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/packet_link.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

//! Status frames on leaving, of which the peer needs one.
constexpr int farewells = 8;

bool fits(std::size_t bytes, std::size_t overhead, modulation name, int samples)
{
    std::size_t room = 0;
    for (const int length : frame::lengths_in(samples)) {
        room += std::max<int>(0, frame::capacity(name, length) - overhead);
    }
    return bytes <= room;
}

} // namespace

// It asks for longer than a reply takes, and than a node takes to leave a jammed link.
packet_link::packet_link(const node_settings& settings,
                         modulation chosen,
                         std::size_t queue_bytes,
                         std::uint32_t seed)
    : d_chosen(chosen),
      d_patience(32 + settings.link_timeout_slots() / 3 + 2 * settings.lead_slots),
      d_wait_seconds(settings.wait_seconds),
      d_session(seed),
      d_outgoing(queue_bytes),
      d_transfer((seed >> 16U) % UINT16_MAX + 1, settings.wait_seconds),
      d_quality(chosen == modulation::automatic)
{
}

void packet_link::update()
{
    d_transfer.pass_time(d_node.seconds,
                         d_outgoing,
                         { d_has_ended, is_confirmed(), d_incoming.has_ended() });
}

link_use packet_link::pass_slot(const link_news& news)
{
    if (news.is_linked && !d_node.is_linked) {
        d_transfer.meet();
        d_quality.meet();
    }
    d_node = news;
    d_linked_at = news.is_linked ? news.seconds : d_linked_at;
    update();
    const bool has_stream = d_transfer.purpose.has_stream();
    // A plain stream has no acknowledgements, so only the node can miss the peer.
    if (has_stream && d_plain_peer && !d_transfer.is_bound() &&
        !(d_has_ended && d_incoming.has_ended()) &&
        news.seconds - d_linked_at > d_wait_seconds) {
        d_transfer.fail(transfer_fault::silence);
    }

    link_use use;
    d_quality.report(use);
    if (d_transfer.is_bound() && (has_stream || d_transfer.is_open())) {
        use.peer_id = d_transfer.peer_node();
    } else if (d_transfer.purpose.sends_stream && d_outgoing.plain_sent() > 0) {
        use.peer_id = d_plain_peer.value_or(0);
    }
    use.is_wasted = (has_stream || d_outgoing.has_reliable()) &&
                    !d_transfer.has_match() && !d_plain_peer;
    return use;
}

modulation packet_link::requested_modulation() const
{
    return d_quality.best_modulation(d_transfer.is_fed());
}

std::size_t packet_link::ready() const
{
    const bool may_send = d_transfer.fault() == transfer_fault::none;
    return (may_send ? d_outgoing.plain_bytes() : 0) + d_transfer.ready(d_outgoing);
}

frame_trailer packet_link::data_trailer() const
{
    const bool has_fields = d_transfer.has_news() || d_transfer.ready(d_outgoing) > 0;
    return { d_count,
             has_fields ? std::optional(d_transfer.fields(false)) : std::nullopt };
}

// A turn takes as long however little it carries, so it is no faster than it need be.
modulation packet_link::modulation_for(int samples) const
{
    if (d_chosen != modulation::automatic) {
        return d_chosen;
    }
    const frame_trailer trailer = data_trailer();
    const std::size_t overhead = sizeof(frame_header) + trailer.size() +
                                 (trailer.fields ? frame_trailer::stretch_overhead : 0);
    return std::find_if(frame::modes.begin(),
                        frame::modes.end(),
                        [&](const frame::mode& mode) {
                            return mode.name == d_peer_request ||
                                   fits(ready(), overhead, mode.name, samples);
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
    fields.number = static_cast<std::uint32_t>(d_outgoing.plain_sent());
    fields.offset = d_outgoing.offset();
    fields.accounted =
        d_incoming.accounted() - (d_incoming.has_ended() && !has_taken_all() ? 1 : 0);
    byte_string bytes;
    append_header(bytes, fields);
    return bytes;
}

bool packet_link::asks() const
{
    return d_transfer.asks() ||
           (!is_confirmed() && (d_asks_left > 0 || d_transfer.is_open()));
}

planned_frame packet_link::status_frame()
{
    byte_string bytes = header(asks());
    d_asks_left -= !is_confirmed() && d_asks_left > 0 ? 1 : 0;
    d_reply_due = false;
    const frame_trailer trailer{ d_count++, d_transfer.fields(true) };
    trailer.append_to(bytes);
    d_transfer.note_sent(trailer);
    const int samples = frame::shortest(modulation::bpsk, bytes.size());
    return { std::move(bytes), modulation::bpsk, samples };
}

std::vector<planned_frame> packet_link::next_frames(int samples)
{
    update();
    std::vector<planned_frame> frames;
    const modulation name = modulation_for(samples);
    for (const int longest : frame::lengths_in(samples)) {
        frame_trailer trailer = data_trailer();
        const int room =
            frame::capacity(name, longest) - static_cast<int>(trailer.size());
        if (ready() == 0 || room <= static_cast<int>(sizeof(frame_header))) {
            break;
        }
        byte_string bytes = header(d_transfer.asks());
        d_outgoing.cut(bytes, room);
        d_transfer.fill(trailer, d_outgoing, room - bytes.size());
        if (bytes.size() > sizeof(frame_header)) {
            d_asks_left = d_patience;
        } else if (!trailer.fields || trailer.fields->stretches.empty()) {
            break;
        }
        trailer.append_to(bytes);
        d_transfer.note_sent(trailer);
        d_count++;
        d_reply_due = false;
        const int length = ready() == 0 ? frame::shortest(name, bytes.size()) : longest;
        frames.push_back({ std::move(bytes), name, length });
    }
    if (frames.empty() && (d_reply_due || d_transfer.has_news() || asks())) {
        frames.push_back(status_frame());
    }
    return frames;
}

void packet_link::take(const byte_string& frame, std::uint32_t node_id, news& result)
{
    const std::size_t packets = result.packets.size();
    if (!d_incoming.take(frame, result)) {
        return;
    }
    const auto fields = header_at<frame_header>(frame, 0);
    d_peer_request = fields.requested_modulation();
    d_peer_accounted = fields.accounted;
    d_reply_due |= fields.believed() != requested_modulation();
    d_peer_has_left = fields.has(frame_header::has_left);
    // Until it has heard this end, the peer speaks of an earlier one.
    const bool is_of_this_end = fields.accounted <= d_outgoing.plain_sent() + 1;
    result.peer_has_missed = fields.has(frame_header::has_missed) && is_of_this_end;
    if (result.packets.size() > packets) {
        d_plain_session = fields.session;
    }
    if (result.packets.size() > packets || (fields.accounted > 0 && is_of_this_end)) {
        d_plain_peer = node_id;
    }
}

packet_link::news packet_link::hear(const std::vector<heard_frame>& burst,
                                    std::uint32_t node_id,
                                    double beacon_snr_db)
{
    news result;
    d_quality.add(burst, beacon_snr_db);
    for (const heard_frame& heard : burst) {
        if (!heard.bytes || heard.bytes->size() < sizeof(frame_header)) {
            d_reply_due |= heard.sent_as.value_or(modulation::bpsk) != modulation::bpsk;
            result.damaged = heard;
            continue;
        }
        const auto fields = header_at<frame_header>(*heard.bytes, 0);
        const auto trailer = frame_trailer::of(*heard.bytes);
        d_reply_due |= fields.has(frame_header::asks);
        d_transfer.note_question(fields.has(frame_header::asks) && trailer &&
                                 trailer->fields);
        std::vector<numbered_packet> reliable;
        const bool is_for_this_end =
            d_transfer.hear(node_id, fields.session, trailer, d_count, reliable);
        if (is_for_this_end && d_transfer.is_fed() && d_transfer.purpose.takes_stream &&
            d_plain_session.value_or(fields.session) != fields.session) {
            d_transfer.fail(transfer_fault::mixed);
        } else if (is_for_this_end) {
            take(*heard.bytes, node_id, result);
            std::move(
                reliable.begin(), reliable.end(), std::back_inserter(result.packets));
        }
        update();
    }
    if (d_transfer.peer_is_of_release_1_2() && d_transfer.has_match()) {
        d_outgoing.set_reliable({ false, false });
    }
    return result;
}

bool packet_link::has_sent_all() const
{
    const bool needs_peer =
        d_transfer.purpose.sends_stream && d_outgoing.reliable().stream;
    return d_outgoing.empty() && d_transfer.outgoing().empty() &&
           (!needs_peer || d_transfer.is_bound()) &&
           d_transfer.fault() == transfer_fault::none;
}

bool packet_link::has_taken_all() const
{
    return d_incoming.has_ended() && (d_has_read_all || !d_transfer.is_fed());
}

void packet_link::check_parting()
{
    const bool has_all = !d_transfer.is_fed() || d_incoming.has_ended();
    if (d_peer_has_left && d_transfer.is_open() && !(d_has_ended && has_all)) {
        d_transfer.fail(transfer_fault::left, true);
    }
}

void packet_link::end()
{
    d_has_ended = true;
    d_asks_left = d_patience;
    update();
}

std::vector<planned_frame> packet_link::leave()
{
    d_has_left = true;
    std::vector<planned_frame> frames(d_peer_has_left ? 0 : farewells, status_frame());
    return frames;
}

bool packet_link::is_confirmed() const
{
    return d_peer_accounted ==
           static_cast<std::uint16_t>(d_outgoing.plain_sent() + (d_has_ended ? 1 : 0));
}

bool packet_link::has_given_up() const
{
    const bool has_lost_peer =
        d_has_ended && d_incoming.has_ended() && !d_node.is_linked &&
        d_node.seconds - d_linked_at > std::min(parting_seconds, d_wait_seconds);
    return !is_confirmed() && !d_transfer.is_open() &&
           (d_asks_left == 0 || has_lost_peer);
}

} // namespace gr::rendezvous
