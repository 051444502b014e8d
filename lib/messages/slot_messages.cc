// SPDX-License-Identifier: GPL-3.0-or-later
#include "messages/slot_messages.h"

#include "messages/messages.h"
#include "messages/packed.h"
#include "messages/symbols.h"

namespace gr::rendezvous::message {
namespace {

int fault_word(const std::optional<fault>& kind)
{
    return kind ? static_cast<int>(*kind) + 1 : 0;
}

std::optional<fault> take_fault(unpacker& words)
{
    const int word = words.take<int>(fault_word(fault::timing));
    return word == 0 ? std::nullopt : std::optional(static_cast<fault>(word - 1));
}

} // namespace

// A pair, like a PDU: a dictionary for users to read, and the whole plan for the blocks.
pmt::pmt_t encode(const slot_plan& plan)
{
    packer words;
    words.add(plan.node_id).add(plan.network_id).add(plan.slot).add(plan.trial);
    words.add(plan.trial_slot)
        .add(plan.in_trial)
        .add(plan.lockstep_slots)
        .add(plan.channel);
    words.add(plan.sample_rate).add(plan.start_sample).add(plan.samples);
    words.add(plan.beacon_start).add(plan.deaf.end).add(plan.deaf.first);
    words.add(plan.guard_samples)
        .add(plan.delay)
        .add(static_cast<int>(plan.delay_source));
    words.add(plan.linked_to)
        .add(plan.data_samples)
        .add(plan.receiver == receiver_kind::plain)
        .add(plan.senses)
        .add(plan.role)
        .add(plan.mini_slots);
    if (plan.beacon) {
        words.add(*plan.beacon);
    }
    dictionary items;
    if (!plan.data.empty()) {
        items.add(key::data(), pmt::init_c32vector(plan.data.size(), plan.data));
    }
    return pmt::cons(items.add(key::start_sample(), plan.start_sample)
                         .add(key::channel(), plan.channel)
                         .add(key::slot(), plan.slot)
                         .pmt(),
                     words.pmt());
}

slot_plan parse_plan(const pmt::pmt_t& message)
{
    constexpr std::int64_t max_slot_samples = 1 << 23;
    unpacker words(pmt::cdr(message));
    slot_plan plan;
    plan.node_id = words.take<std::uint32_t>();
    plan.network_id = words.take<std::uint32_t>();
    plan.slot = words.take<std::uint64_t>();
    plan.trial = words.take<std::uint64_t>();
    plan.trial_slot = words.take<std::uint64_t>();
    plan.in_trial = words.take<bool>();
    plan.lockstep_slots = words.take<std::uint16_t>();
    plan.channel = words.take<std::uint32_t>();
    plan.sample_rate = words.take<double>();
    plan.start_sample = words.take<std::int64_t>();
    plan.samples = words.take<std::int64_t>(max_slot_samples);
    if (!(plan.sample_rate >= 1.0) || plan.samples < beacon_samples) {
        throw std::invalid_argument("not a slot that a beacon fits in");
    }
    plan.beacon_start = words.take<std::int64_t>(plan.samples - 1);
    plan.deaf.end = words.take<std::int64_t>(plan.samples);
    plan.deaf.first = words.take<std::int64_t>(plan.deaf.end);
    plan.guard_samples = words.take<std::int64_t>(plan.samples);
    plan.delay = words.take<std::int64_t>(max_slot_samples);
    plan.delay_source = static_cast<delay_source>(
        words.take<int>(static_cast<int>(delay_source::both_radios)));
    plan.linked_to = words.take<std::uint32_t>();
    plan.data_samples = words.take<std::int64_t>(plan.samples);
    plan.receiver = words.take<bool>() ? receiver_kind::plain : receiver_kind::robust;
    plan.senses = words.take<bool>();
    plan.role = words.take<int>(1);
    plan.mini_slots = words.take<std::int64_t>(32);
    if (!words.empty()) {
        plan.beacon = words.take<payload>();
    }
    if (plan.data_samples > 0) {
        plan.data = pmt::c32vector_elements(
            dictionary(pmt::car(message)).get<pmt::pmt_t>(key::data()));
        plan.data.resize(plan.data_samples);
    }
    return plan;
}

// Users' blocks meet this tag, so it is of a type that pmt.to_python() knows. The slot
// number is split in two for that.
pmt::pmt_t encode_mark(const slot_plan& plan)
{
    const std::array words{ static_cast<std::uint32_t>(plan.slot >> 32U),
                            static_cast<std::uint32_t>(plan.slot),
                            static_cast<std::uint32_t>(plan.burst_samples()),
                            static_cast<std::uint32_t>(plan.guard_samples / 2),
                            plan.node_id };
    return pmt::init_u32vector(words.size(), words.data());
}

std::optional<burst_mark> parse_mark(const tag_t& tag, std::uint64_t first_offset)
{
    if (tag.key != key::rendezvous_burst() || !pmt::is_u32vector(tag.value) ||
        pmt::length(tag.value) != 5) {
        return std::nullopt;
    }
    const auto word = [&](std::size_t k) { return pmt::u32vector_ref(tag.value, k); };
    constexpr std::uint32_t sample_limit = 1U << 24U;
    return burst_mark{ static_cast<std::int64_t>(tag.offset - first_offset),
                       (std::uint64_t{ word(0) } << 32U) | word(1),
                       word(2) % sample_limit,
                       word(3) % sample_limit,
                       word(4) };
}

pmt::pmt_t encode(const slot_stamp& stamp)
{
    std::vector<double> numbers{ static_cast<double>(stamp.node_id),
                                 static_cast<double>(stamp.sample),
                                 static_cast<double>(stamp.lost_before),
                                 static_cast<double>(stamp.peer_id) };
    numbers.insert(numbers.end(), stamp.peer_slots.begin(), stamp.peer_slots.end());
    return pmt::init_f64vector(numbers.size(), numbers);
}

std::optional<slot_stamp> parse_stamp(const tag_t& tag)
{
    if (tag.key != key::rendezvous_slot() || !pmt::is_f64vector(tag.value)) {
        return std::nullopt;
    }
    const std::vector<double> numbers = pmt::f64vector_elements(tag.value);
    if (numbers.size() < 4 || !std::all_of(numbers.begin(), numbers.end(), [](double x) {
            return std::abs(x) < 1e18;
        })) {
        return std::nullopt;
    }
    const auto whole = [&](std::size_t k) {
        return static_cast<std::int64_t>(numbers[k]);
    };
    return slot_stamp{ static_cast<std::uint32_t>(whole(0)),
                       whole(1),
                       whole(2),
                       static_cast<std::uint32_t>(whole(3)),
                       { numbers.begin() + 4, numbers.end() } };
}

pmt::pmt_t encode(const busy_mark& mark)
{
    return pmt::cons(pmt::from_uint64(mark.sample), pmt::from_bool(mark.busy));
}

std::optional<busy_mark> parse_busy(const tag_t& tag)
{
    if (tag.key != key::rendezvous_busy() || !pmt::is_pair(tag.value) ||
        !pmt::is_uint64(pmt::car(tag.value))) {
        return std::nullopt;
    }
    return busy_mark{ static_cast<std::int64_t>(pmt::to_uint64(pmt::car(tag.value))),
                      pmt::is_true(pmt::cdr(tag.value)) };
}

pmt::pmt_t encode(const slot_result& result)
{
    packer words;
    words.add(result.slot)
        .add(result.channel)
        .add(fault_word(result.spoiled))
        .add(result.meant_for)
        .add(result.busy);
    for (const heard_beacon& beacon : result.beacons) {
        words.add(beacon.start_sample)
            .add(pack(beacon.message))
            .add(beacon.power)
            .add(beacon.snr_db);
    }
    return words.pmt();
}

slot_result parse_result(const pmt::pmt_t& message)
{
    unpacker words(message);
    slot_result result{
        words.take<std::uint64_t>(), words.take<std::uint32_t>(), {},
        take_fault(words),           words.take<std::uint32_t>(), words.take<bool>()
    };
    while (!words.empty()) {
        const auto start = words.take<double>();
        check_range("start", start, -1.0, 1e18);
        result.beacons.push_back({ unpack(words.take<payload>()),
                                   start,
                                   words.take<double>(),
                                   words.take<double>() });
    }
    return result;
}

pmt::pmt_t encode(const radio_report& report)
{
    packer words;
    words.add(std::max<std::int64_t>(report.span.first, 0))
        .add(std::max<std::int64_t>(report.span.end, 0))
        .add(report.needs_delay)
        .add(report.of_bursts)
        .add(fault_word(report.kind));
    if (report.identity) {
        words.add(*report.identity);
    }
    return words.pmt();
}

radio_report parse_status(const pmt::pmt_t& message)
{
    unpacker words(message);
    radio_report report{ {},
                         { words.take<std::int64_t>(), words.take<std::int64_t>() },
                         words.take<bool>(),
                         words.take<bool>() };
    report.kind = take_fault(words);
    if (!words.empty()) {
        report.identity = words.take<radio_identity>();
    }
    return report;
}

namespace {

pmt::pmt_t encode_note(const sync& note)
{
    packer words;
    words.add(note.finished).add(note.is_referee);
    if (note.report) {
        words.add(note.report->node_id)
            .add(note.report->linked_since ? *note.report->linked_since + 1 : 0)
            .add(note.report->restart)
            .add(fault_word(note.report->spoiled));
        if (note.report->heard_on) {
            words.add(*note.report->heard_on).add(note.report->snr_db.value_or(NAN));
        }
        for (const std::uint32_t id : note.report->heard) {
            words.add(id);
        }
    }
    return pmt::cons(note.node ? encode_settings({ "", { *note.node }, {}, {} })
                               : pmt::PMT_NIL,
                     words.pmt());
}

sync parse_note(const pmt::pmt_t& message)
{
    sync note;
    if (const pmt::pmt_t settings = pmt::car(message); !pmt::is_null(settings)) {
        note.node = parse_settings(settings).nodes.at(0);
    }
    unpacker words(pmt::cdr(message));
    note.finished = words.take<bool>();
    note.is_referee = words.take<bool>();
    if (!words.empty()) {
        slot_report& report = note.report.emplace();
        report.node_id = words.take<std::uint32_t>();
        if (const auto since = words.take<std::uint64_t>(); since > 0) {
            report.linked_since = since - 1;
        }
        report.restart = words.take<bool>();
        report.spoiled = take_fault(words);
        if (!words.empty()) {
            report.heard_on = words.take<std::uint32_t>();
            if (const auto snr_db = words.take<double>(); std::isfinite(snr_db)) {
                report.snr_db = snr_db;
            }
        }
        while (!words.empty()) {
            report.heard.push_back(words.take<std::uint32_t>());
        }
    }
    return note;
}

} // namespace

pmt::pmt_t encode(const std::vector<sync>& notes)
{
    pmt::pmt_t all = pmt::make_vector(notes.size(), pmt::PMT_NIL);
    for (std::size_t k = 0; k < notes.size(); k++) {
        pmt::vector_set(all, k, encode_note(notes[k]));
    }
    return all;
}

std::vector<sync> parse_sync(const pmt::pmt_t& message)
{
    std::vector<sync> notes;
    for (std::size_t k = 0; k < pmt::length(message); k++) {
        notes.push_back(parse_note(pmt::vector_ref(message, k)));
    }
    return notes;
}

} // namespace gr::rendezvous::message
