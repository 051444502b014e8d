// SPDX-License-Identifier: GPL-3.0-or-later
#include "slots/beacon_message.h"

#include <algorithm>
#include <cmath>

namespace gr::rendezvous {
namespace {

// The first two bits give the first four kinds. Answers and confirmations leave only the
// last two free: they hold the version, or turn a confirmation into one of the later
// kinds.
constexpr unsigned last_bits_at = 8 * sizeof(payload) - 2;
constexpr std::uint32_t last_bits_of_report = 2;
constexpr std::uint32_t last_bits_of_turn = 3;

constexpr std::uint32_t exact_ages = 2048;
constexpr double ages_per_doubling = 128;

template <class Message, class Field>
void for_each_timing_field(Message& message, Field field)
{
    auto& timing = message.timing;
    field(message.mini_slot, 5);
    field(timing.fingerprint, 8);
    field(timing.following, 1);
    field(timing.counting, 1);
    if (timing.counting) {
        field(timing.slot_number, 24);
    } else {
        field(timing.needs_delay, 1);
        field(timing.has_round_trip, 1);
        field(timing.round_trip, 22);
    }
    field(message.version, 3);
}

//! What follows the kind, least significant bit first. Bits left over are zero.
template <class Message, class Field>
void for_each_field(Message& message, Field field)
{
    field(message.network_id, 16);
    field(message.sender, 24);
    field(message.channel, 12);
    switch (message.kind) {
    case beacon_kind::search:
        field(message.trial_tag, 4);
        field(message.mini_slot, 5);
        field(message.later.channel, 12);
        field(message.later.mini_slot, 5);
        field(message.version, 3);
        field(message.by_air, 1);
        field(message.age, 12);
        break;
    case beacon_kind::answer:
    case beacon_kind::confirm:
        field(message.trial_tag, 4);
        field(message.addressee, 24);
        field(message.link_channel, 12);
        field(message.version, 2);
        break;
    case beacon_kind::timing:
        for_each_timing_field(message, field);
        break;
    case beacon_kind::report:
        field(message.trial_tag, 3);
        field(message.report.slot_number, 5);
        field(message.report.ending, 2);
        field(message.report.age, 4);
        field(message.report.marks, 4);
        field(message.report.met, 10);
        field(message.report.at, 10);
        field(message.report.link, 2);
        break;
    case beacon_kind::turn:
        field(message.addressee, 6);
        field(message.turn.place, 15);
        field(message.turn.asks, 1);
        field(message.turn.needs_view, 1);
        field(message.turn.has_view, 1);
        field(message.turn.has_data, 1);
        if (message.turn.has_view || message.turn.has_data) {
            field(message.turn.value, 15);
        } else {
            field(message.turn.is_timed, 1);
        }
        break;
    }
}

// No field is wider than 24 bits, so each lies within four bytes.
void put_bits(payload& bytes, unsigned at, unsigned width, std::uint32_t value)
{
    value = (value & ((1U << width) - 1)) << (at % 8);
    for (unsigned byte = at / 8; value != 0; byte++, value >>= 8U) {
        bytes[byte] |= value & 0xffU;
    }
}

std::uint32_t get_bits(const payload& bytes, unsigned at, unsigned width)
{
    std::uint32_t value = 0;
    for (unsigned byte = (at + width - 1) / 8 + 1; byte-- > at / 8;) {
        value = value << 8U | bytes[byte];
    }
    return (value >> (at % 8)) & ((1U << width) - 1);
}

} // namespace

std::uint32_t age_code(std::uint64_t slots)
{
    const double doublings = std::log2(static_cast<double>(slots) / exact_ages);
    return slots <= exact_ages
               ? slots
               : std::min<std::uint32_t>(
                     exact_ages + std::lround(ages_per_doubling * doublings), 4095);
}

std::uint64_t slots_of_age(std::uint32_t code)
{
    return code <= exact_ages ? code
                              : std::llround(exact_ages * std::exp2((code - exact_ages) /
                                                                    ages_per_doubling));
}

payload pack(const beacon_message& message)
{
    payload bytes{};
    beacon_kind first_bits = message.kind;
    if (message.kind > beacon_kind::timing) {
        first_bits = beacon_kind::confirm;
        put_bits(bytes,
                 last_bits_at,
                 2,
                 message.kind == beacon_kind::report ? last_bits_of_report
                                                     : last_bits_of_turn);
    }
    put_bits(bytes, 0, 2, static_cast<std::uint32_t>(first_bits));
    unsigned at = 2;
    for_each_field(message, [&](auto value, unsigned width) {
        put_bits(bytes, at, width, static_cast<std::uint32_t>(value));
        at += width;
    });
    return bytes;
}

beacon_message unpack(const payload& bytes)
{
    beacon_message message;
    message.kind = static_cast<beacon_kind>(get_bits(bytes, 0, 2));
    if (const std::uint32_t last = get_bits(bytes, last_bits_at, 2);
        message.kind == beacon_kind::confirm && last >= last_bits_of_report) {
        message.kind =
            last == last_bits_of_report ? beacon_kind::report : beacon_kind::turn;
    }
    unsigned at = 2;
    for_each_field(message, [&](auto& value, unsigned width) {
        value = static_cast<std::remove_reference_t<decltype(value)>>(
            get_bits(bytes, at, width));
        at += width;
    });
    return message;
}

} // namespace gr::rendezvous
