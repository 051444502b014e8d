// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/beacon_message.h"

namespace gr::rendezvous {
namespace {

//! The payload's layout, least significant bit first. Bits left over are zero.
template <class Message, class Field>
void for_each_field(Message& message, Field field)
{
    field(message.kind, 2);
    field(message.network_id, 16);
    field(message.sender, 24);
    field(message.channel, 12);
    if (message.kind == beacon_kind::timing) {
        field(message.mini_slot, 5);
        field(message.fingerprint, 8);
        field(message.following, 1);
        field(message.counting, 1);
        if (message.counting) {
            field(message.slot_number, 27);
        } else {
            field(message.needs_delay, 1);
            field(message.has_round_trip, 1);
            field(message.round_trip, 25);
        }
        return;
    }
    field(message.trial_tag, 4);
    if (message.kind == beacon_kind::search) {
        field(message.mini_slot, 5);
        field(message.later.channel, 12);
        field(message.later.mini_slot, 5);
    } else {
        field(message.addressee, 24);
        field(message.link_channel, 12);
    }
}

} // namespace

payload pack(const beacon_message& message)
{
    payload bytes{};
    unsigned at = 0;
    for_each_field(message, [&](auto value, unsigned width) {
        for (unsigned bit = 0; bit < width; bit++, at++) {
            bytes[at / 8] |= ((static_cast<std::uint32_t>(value) >> bit) & 1U)
                             << (at % 8);
        }
    });
    return bytes;
}

beacon_message unpack(const payload& bytes)
{
    beacon_message message;
    unsigned at = 0;
    for_each_field(message, [&](auto& value, unsigned width) {
        std::uint32_t bits = 0;
        for (unsigned bit = 0; bit < width; bit++, at++) {
            bits |= ((bytes[at / 8] >> (at % 8)) & 1U) << bit;
        }
        value = static_cast<std::remove_reference_t<decltype(value)>>(bits);
    });
    return message;
}

} // namespace gr::rendezvous
