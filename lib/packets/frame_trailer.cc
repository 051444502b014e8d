// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/frame_trailer.h"

namespace gr::rendezvous {
namespace {

using boost::endian::little_uint16_t;
using boost::endian::little_uint32_t;

struct trailer_word {
    little_uint16_t bits = 0; //!< the low ones are the count

    static constexpr unsigned is_trailer = 1U << 14U;
    static constexpr unsigned has_fields = 1U << 13U;
};

struct packed_fields {
    little_uint16_t flags = 0;
    little_uint16_t id = 0;
    little_uint16_t echo = 0;

    // The low five bits are the fault, and the top two the role.
    static constexpr unsigned is_bound = 1U << 5U;
    static constexpr unsigned offers = 1U << 6U;
    static constexpr unsigned listens = 1U << 7U;
    static constexpr unsigned has_ack = 1U << 8U;
    static constexpr unsigned is_full = 1U << 9U;

    bool has(unsigned flag) const { return (flags & flag) != 0; }
};

struct packed_ack {
    little_uint32_t offset = 0;
    little_uint16_t last_frame = 0;
    little_uint32_t frames = 0;
};

struct stretch_header {
    little_uint32_t offset = 0;
    little_uint16_t length = 0;
};

static_assert(sizeof(stretch_header) == frame_trailer::stretch_overhead);

std::optional<transfer_fields> fields_at(const byte_string& frame, std::size_t place)
{
    const auto packed = header_at<packed_fields>(frame, place);
    place += sizeof(packed);
    transfer_fields fields;
    fields.id = packed.id;
    fields.echo = packed.echo;
    fields.is_bound = packed.has(packed_fields::is_bound);
    fields.offers = packed.has(packed_fields::offers);
    fields.listens = packed.has(packed_fields::listens);
    fields.role = static_cast<transfer_role>(packed.flags >> 14U);
    fields.fault =
        std::min(static_cast<transfer_fault>(packed.flags & 31U), transfer_fault::mixed);
    if (packed.has(packed_fields::has_ack)) {
        const auto ack = header_at<packed_ack>(frame, place);
        place += sizeof(ack);
        fields.ack = {
            ack.offset, ack.last_frame, ack.frames, packed.has(packed_fields::is_full)
        };
    }
    while (place <= frame.size()) {
        const auto next = header_at<stretch_header>(frame, place);
        if (next.length == 0) {
            return fields.id != 0 ? std::optional(fields) : std::nullopt;
        }
        place += sizeof(next) + next.length;
        if (place <= frame.size()) {
            const auto end = frame.begin() + place;
            fields.stretches.push_back({ next.offset, { end - next.length, end } });
        }
    }
    return std::nullopt;
}

} // namespace

std::size_t frame_trailer::size() const
{
    if (!fields) {
        return sizeof(trailer_word);
    }
    std::size_t bytes = sizeof(trailer_word) + sizeof(packed_fields) +
                        (fields->ack ? sizeof(packed_ack) : 0);
    for (const stretch& each : fields->stretches) {
        bytes += stretch_overhead + each.bytes.size();
    }
    return bytes;
}

void frame_trailer::append_to(byte_string& frame) const
{
    const auto flag = [](bool is_set, unsigned bit) { return is_set ? bit : 0; };
    trailer_word word;
    word.bits = count % count_modulus | trailer_word::is_trailer |
                flag(fields.has_value(), trailer_word::has_fields);
    append_header(frame, word);
    if (!fields) {
        return;
    }
    const auto& ack = fields->ack;
    packed_fields packed{ 0, fields->id, fields->echo };
    packed.flags = static_cast<unsigned>(fields->fault) |
                   static_cast<unsigned>(fields->role) << 14U |
                   flag(fields->is_bound, packed_fields::is_bound) |
                   flag(fields->offers, packed_fields::offers) |
                   flag(fields->listens, packed_fields::listens) |
                   flag(ack.has_value(), packed_fields::has_ack) |
                   flag(ack && ack->is_full, packed_fields::is_full);
    append_header(frame, packed);
    if (ack) {
        append_header(frame, packed_ack{ ack->offset, ack->last_frame, ack->frames });
    }
    for (const auto& [offset, bytes] : fields->stretches) {
        append_header(frame,
                      stretch_header{ offset, static_cast<std::uint16_t>(bytes.size()) });
        frame.insert(frame.end(), bytes.begin(), bytes.end());
    }
}

std::optional<frame_trailer> frame_trailer::of(const byte_string& frame)
{
    std::size_t place = sizeof(frame_header);
    for (piece_header piece; ((piece = header_at<piece_header>(frame, place)).bits &
                              piece_header::is_present) != 0;) {
        place += sizeof(piece) + piece.length();
    }
    const unsigned word = header_at<trailer_word>(frame, place).bits;
    if ((word & trailer_word::is_trailer) == 0) {
        return std::nullopt;
    }
    frame_trailer trailer{ static_cast<std::uint16_t>(word % count_modulus), {} };
    if ((word & trailer_word::has_fields) == 0) {
        return trailer;
    }
    trailer.fields = fields_at(frame, place + sizeof(trailer_word));
    return trailer.fields ? std::optional(trailer) : std::nullopt;
}

} // namespace gr::rendezvous
