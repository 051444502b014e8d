// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/transfer.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

//! An end that hears nothing for so long asks for a frame.
constexpr double poll_seconds = 1.0;

constexpr std::size_t remembered_peers = 64;

} // namespace

void transfer::meet()
{
    if (!d_is_bound) {
        d_peer_says = {};
        d_peer_is_old = false;
    }
}

bool transfer::suits(transfer_role role) const
{
    return purpose.role == transfer_role::any
               ? role == transfer_role::any
               : role != transfer_role::any && role != purpose.role;
}

bool transfer::has_match() const
{
    return d_is_bound || (d_peer_is_old && purpose.role == transfer_role::any) ||
           (d_peer_says.id != 0 && suits(d_peer_says.role) &&
            ((purpose.sends_stream && d_peer_says.listens) ||
             (purpose.listens && d_peer_says.offers)));
}

bool transfer::has_told_peer() const { return !d_is_bound || d_now >= d_tell_until; }

void transfer::bind_if_ready()
{
    if (!d_is_bound && d_fault == transfer_fault::none && d_peer_says.id != 0 &&
        suits(d_peer_says.role) &&
        (d_peer_says.is_bound || (d_offers && d_peer_says.listens))) {
        d_is_bound = d_has_news = true;
        d_heard_at = d_advanced_at = d_now;
    }
}

void transfer::pass_time(double seconds, const packet_queue& queue, const ends& ended)
{
    d_now = seconds;
    const bool offered = d_offers;
    d_offers = (purpose.sends_stream && queue.reliable().stream) ||
               queue.has_reliable() || !d_outgoing.empty();
    d_has_news |= d_is_bound && d_offers != offered;
    bind_if_ready();
    d_is_open = d_is_bound &&
                (!d_outgoing.empty() || d_incoming.is_unfinished() ||
                 (d_offers && !(ended.own && (ended.own_is_confirmed || ended.peer))) ||
                 (purpose.listens && d_peer_says.offers && !ended.peer));
    if (!d_is_open || d_outgoing.empty() || d_outgoing.peer_is_full()) {
        d_advanced_at = d_now;
    }
    if (!d_is_open) {
        d_opened_at = d_now;
    } else if (d_now - std::max(d_heard_at, d_opened_at) > d_wait) {
        fail(transfer_fault::silence);
    } else if (d_now - d_advanced_at > d_wait &&
               d_heard_at > d_advanced_at + d_wait / 2) {
        fail(transfer_fault::stall);
    }
}

void transfer::fail(transfer_fault fault, bool is_peer_s)
{
    if (d_fault == transfer_fault::none) {
        d_fault = fault;
        d_is_peer_s_fault = is_peer_s;
        d_tell_until =
            d_now +
            (fault == transfer_fault::silence ? 0.0 : std::min(parting_seconds, d_wait));
    }
    if (is_peer_s) {
        d_tell_until = std::min(d_tell_until, d_now + 0.1); // a few frames are a courtesy
    }
}

void transfer::renew()
{
    transfer next(d_id % UINT16_MAX + 1, d_wait);
    next.purpose = purpose;
    next.d_now = d_now;
    next.d_failed_peer = d_peer;
    *this = std::move(next);
}

// Of a frame that has this end's id.
bool transfer::takes_as_peer(const identity& sender)
{
    if (d_peer == sender) {
        return true;
    }
    if (!d_is_bound) {
        d_peer = sender;
        d_echo = sender.id;
        d_earlier.push_front(sender);
        d_earlier.resize(std::min(d_earlier.size(), remembered_peers));
        return true;
    }
    if (std::find(d_earlier.begin(), d_earlier.end(), sender) != d_earlier.end()) {
        return false;
    }
    if (d_is_open && sender.node_id == d_peer->node_id) {
        fail(transfer_fault::restart);
        d_echo = sender.id;
    } else if (!d_is_open && !purpose.has_stream()) {
        renew();
    }
    return false;
}

bool transfer::takes_plain_from_any() const
{
    return purpose.role == transfer_role::any &&
           (!d_is_bound || (!d_is_open && !purpose.has_stream()));
}

bool transfer::hear(std::uint32_t node_id,
                    std::uint16_t session,
                    const std::optional<frame_trailer>& trailer,
                    std::uint16_t next_count,
                    std::vector<numbered_packet>& packets)
{
    if (!trailer) {
        d_peer_is_old |= !d_is_bound;
        return takes_plain_from_any();
    }
    if (!trailer->fields) {
        const bool is_peer =
            d_peer && d_peer->node_id == node_id && d_peer->session == session;
        d_heard_at = is_peer ? d_now : d_heard_at;
        return (is_peer && d_is_bound) || takes_plain_from_any();
    }
    const transfer_fields& says = *trailer->fields;
    const identity sender{ node_id, session, says.id };
    if (d_failed_peer == sender && says.is_bound) {
        d_has_news = true; // with an id that is new to it
        d_echo = d_is_bound ? d_echo : says.id;
        return false;
    }
    if (says.echo != d_id) {
        d_has_news = true;
        d_echo = d_is_bound ? d_echo : says.id;
        return takes_plain_from_any() && !says.is_bound &&
               says.role == transfer_role::any;
    }
    if (!takes_as_peer(sender)) {
        d_has_news = true;
        return false;
    }
    d_has_news |= d_peer_says.id == 0;
    take(*trailer, next_count, packets);
    return suits(says.role) && d_fault == transfer_fault::none;
}

void transfer::take(const frame_trailer& trailer,
                    std::uint16_t next_count,
                    std::vector<numbered_packet>& packets)
{
    const transfer_fields& says = *trailer.fields;
    d_heard_at = d_now;
    if (says.is_bound || !d_peer_says.is_bound) {
        d_peer_says = says;
        d_peer_says.stretches.clear();
    }
    bind_if_ready();
    if (!d_is_bound || !says.is_bound) {
        return;
    }
    if (says.ack) {
        const std::uint64_t before = d_outgoing.acknowledged();
        d_outgoing.acknowledge(*says.ack, next_count);
        d_advanced_at = d_outgoing.acknowledged() > before ? d_now : d_advanced_at;
    }
    if (says.fault != transfer_fault::none) {
        fail(says.fault, true);
    } else if (d_fault == transfer_fault::none) {
        d_incoming.take(trailer.count, says.stretches, packets);
        d_has_news |= !says.stretches.empty();
    }
}

std::size_t transfer::ready(const packet_queue& queue) const
{
    if (!peer_listens() || d_fault != transfer_fault::none || d_outgoing.peer_is_full()) {
        return 0;
    }
    return d_outgoing.ready() + (d_outgoing.has_room() ? queue.reliable_bytes() : 0);
}

bool transfer::asks() const
{
    if (d_fault != transfer_fault::none) {
        return !has_told_peer();
    }
    const bool is_quiet = d_now - d_heard_at > std::min(poll_seconds, d_wait / 4);
    if (d_is_bound) {
        return d_is_open && (is_quiet || !d_outgoing.empty() || !d_peer_says.is_bound);
    }
    const bool seeks = d_offers || purpose.has_stream();
    return seeks && !d_peer_is_old && (d_peer_says.id == 0 || (is_quiet && !has_match()));
}

transfer_fields transfer::fields(bool is_status) const
{
    transfer_fields own;
    own.id = d_id;
    own.echo = d_echo;
    own.is_bound = d_is_bound;
    own.offers = d_offers || (purpose.sends_stream && !d_is_bound);
    own.listens = purpose.listens;
    own.role = purpose.role;
    own.fault = d_fault;
    if (d_is_bound && (is_status || d_has_news)) {
        own.ack = d_incoming.ack();
    }
    return own;
}

void transfer::fill(frame_trailer& trailer, packet_queue& queue, std::size_t room)
{
    if (!trailer.fields || ready(queue) == 0) {
        return;
    }
    while (d_outgoing.has_room() && d_outgoing.ready() < room && queue.has_reliable()) {
        d_outgoing.add(queue.take_reliable());
    }
    trailer.fields->stretches = d_outgoing.take(trailer.count, room);
}

} // namespace gr::rendezvous
