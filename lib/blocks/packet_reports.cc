// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_reports.h"

#include "log/enum_names.h"
#include "messages/symbols.h"
#include "model/checks.h"

#include <utility>

namespace gr::rendezvous {

void packet_reports::start(gr::basic_block& modem)
{
    d_lost.start(modem, port::lost());
    d_warn_at.reset();
    if (!d_has_reported && d_link.reliable().purpose.has_stream()) {
        d_error.clear(); // it was only stopped
    }
}

transfer_status packet_reports::status() const
{
    const transfer& reliable = d_link.reliable();
    return { d_confirmed_before + reliable.outgoing().confirmed_bytes(),
             d_bytes_received,
             d_link.seconds(),
             reliable.is_bound() ? reliable.peer_node() : 0,
             d_error };
}

std::string packet_reports::cause() const
{
    const bool is_own = !d_link.reliable().is_peer_s_fault();
    const std::string time = " for " + show(d_wait_seconds) + " s";
    switch (d_link.reliable().fault()) {
    case transfer_fault::restart:
        return is_own ? "the peer was started again"
                      : "this end was started again in mid-transfer";
    case transfer_fault::lock:
        return std::string("GNU Radio lost bytes as ") +
               (is_own ? "this" : "the peer's") + " flowgraph was locked or restarted";
    case transfer_fault::silence:
        return is_own ? "the peer was not heard" + time
                      : "the peer did not hear this end";
    case transfer_fault::stall:
        return "the link was up, but no data got through" + (is_own ? time : "") +
               "; raise the gain, or choose a slower modulation";
    case transfer_fault::left:
        return "the peer left before the end";
    case transfer_fault::unread:
        return is_own ? "bytes_out was not read" + time : "the peer has stopped reading";
    case transfer_fault::mixed:
        return std::string(is_own ? "bytes_out" : "the peer") +
               " had already had bytes from another sender; name the right one with "
               "peer_id";
    case transfer_fault::stopped:
        return is_own ? "it was stopped" : "the peer has stopped";
    default:
        return "";
    }
}

std::string packet_reports::what_is_good() const
{
    const transfer_status now = status();
    const bool is_reliable =
        d_link.reliable().is_bound() || d_link.outgoing().reliable().stream;
    std::string text;
    if (is_reliable &&
        (d_link.outgoing().sent() > 0 || d_link.reliable().purpose.sends_stream)) {
        text = "; the peer's modem has the first " + std::to_string(now.confirmed_bytes) +
               " bytes";
    }
    if (now.received_bytes > 0 || d_link.reliable().purpose.takes_stream) {
        text += "; " + std::to_string(now.received_bytes) + " bytes have come";
        if (d_link.reliable().fault() != transfer_fault::mixed) {
            text += d_counts.missed > 0 ? ", with gaps"
                                        : ", and those that were read are good";
        }
    }
    return text;
}

void packet_reports::note_fault()
{
    // A reader that has had enough is no failure of this end's.
    const transfer& reliable = d_link.reliable();
    const bool has_left =
        reliable.fault() == transfer_fault::left && !reliable.is_peer_s_fault();
    if (!std::exchange(d_has_reported, true) && !has_left) {
        d_error = "the transfer failed: " + cause() + what_is_good();
        d_logger->error("{:s}", d_error);
    }
}

void packet_reports::note_renewal()
{
    const send_window& kept = d_link.reliable().outgoing();
    d_has_reported = false;
    d_confirmed_before += kept.confirmed_bytes();
    if (kept.packets() > 0) {
        d_counts.dropped += kept.packets();
        publish(kept.packets(), "unconfirmed", "packets may not have arrived");
    }
}

packet_counts packet_reports::counts() const
{
    packet_counts counts = d_counts;
    counts.waiting = d_link.outgoing().packets();
    counts.sent = d_link.outgoing().sent();
    return counts;
}

void packet_reports::add_received(std::size_t bytes)
{
    d_counts.received++;
    d_bytes_received += bytes;
}

void packet_reports::add_dropped(const std::string& reason, const std::string& why)
{
    d_counts.dropped++;
    publish(1, reason, why);
}

void packet_reports::add_missed(std::uint64_t packets,
                                const std::string& reason,
                                const std::string& why)
{
    d_counts.missed += packets;
    publish(packets, reason, why);
}

void packet_reports::publish(std::uint64_t packets,
                             const std::string& reason,
                             const std::string& why)
{
    d_lost.send(
        dictionary().add(key::packets(), packets).add(key::reason(), reason).pmt());
    if (!d_lost.is_connected()) {
        warn_once(why + "; the port lost reports each loss");
    }
}

void packet_reports::add_damaged(const heard_frame& frame)
{
    // A reliable transfer mends it, and says so if it cannot.
    const transfer& reliable = d_link.reliable();
    const bool is_mended = reliable.is_bound() || (reliable.purpose.has_stream() &&
                                                   d_link.outgoing().reliable().stream);
    if (is_mended || std::exchange(d_has_damage, true)) {
        return;
    }
    if (frame.sent_as) {
        d_logger->warn("a frame was damaged at {:.1f} dB SNR, where {:s} needs {:.1f}; "
                       "further damaged frames are not reported",
                       frame.snr_db,
                       name_of(*frame.sent_as),
                       frame::mode_of(*frame.sent_as).need_snr_db);
    } else {
        d_logger->warn("a frame was drowned by noise or interference, or was not from a "
                       "packet modem; further damaged frames are not reported");
    }
}

void packet_reports::warn_once(const std::string& text)
{
    if (d_warned.insert(text).second) {
        d_logger->warn("{:s}", text);
    }
}

void packet_reports::watch_wait(bool had_room)
{
    using clock = std::chrono::steady_clock;
    const bool is_unwanted =
        d_link.outgoing().has_reliable() && !d_link.reliable().peer_listens();
    if ((had_room && !is_unwanted) ||
        (d_link.outgoing().empty() && !d_link.has_ended())) {
        d_warn_at.reset();
    } else if (!d_warn_at) {
        d_warn_at = clock::now() + std::chrono::seconds(5);
    } else if (clock::now() > *d_warn_at) {
        d_warn_at = clock::time_point::max();
        d_logger->warn(
            "data has waited for 5 s, and will go on waiting: {:s}",
            had_room
                ? "the node has a link, but no modem at the other end has its port "
                  "bytes_out or received connected"
                : "the node has no link, or its port ready is not wired to this modem");
    }
}

void packet_reports::sum_up(bool writes_stream, bool has_unread)
{
    const transfer& reliable = d_link.reliable();
    if (reliable.fault() != transfer_fault::none) {
        note_fault();
        return;
    }
    const bool is_unsent = !reliable.is_bound() && d_link.outgoing().reliable().stream &&
                           (reliable.purpose.sends_stream || d_counts.received == 0);
    const bool is_unread = reliable.is_fed() && (has_unread || !d_link.has_taken_all());
    if (reliable.purpose.has_stream() &&
        (d_link.has_left() ? is_unread && has_unread
                           : reliable.is_open() || is_unsent || is_unread)) {
        d_error = "the transfer was stopped before its end" + what_is_good();
        d_logger->warn("{:s}", d_error);
        return;
    }
    const packet_counts now = counts();
    if (now.dropped + now.waiting > 0) {
        d_logger->warn("so far {:d} packets were sent and {:d} dropped, and {:d} bytes "
                       "are still waiting to be sent",
                       now.sent,
                       now.dropped,
                       d_link.outgoing().bytes());
    }
    if (now.missed > 0) {
        d_logger->warn("so far {:d} of the peer's packets were received, and {:d} missed",
                       now.received,
                       now.missed);
    }
    if (writes_stream && now.received > 0 && !d_link.incoming().has_ended()) {
        d_logger->warn("the peer's stream has not ended; {:d} bytes of it have come",
                       d_bytes_received);
    }
}

} // namespace gr::rendezvous
