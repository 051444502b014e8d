// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"

#include "blocks/symbols.h"

#include <algorithm>
#include <cmath>

namespace gr::rendezvous::message {
namespace {

constexpr std::int64_t max_slot_samples = 1 << 23;

pmt::pmt_t encode_payload(const payload& bytes)
{
    return pmt::init_u8vector(bytes.size(), bytes.data());
}

payload parse_payload(const dictionary& items)
{
    std::size_t length = 0;
    const auto vector = items.get<pmt::pmt_t>(key::payload());
    const std::uint8_t* elements = pmt::u8vector_elements(vector, length);
    payload bytes{};
    if (length != bytes.size()) {
        reject("payload", "has the wrong length");
    }
    std::copy_n(elements, length, bytes.begin());
    return bytes;
}

// A PMT string is a symbol, and symbols are never freed.
pmt::pmt_t encode_settings(const run_description& part)
{
    const std::string text = to_text(part);
    return pmt::make_blob(text.data(), text.size());
}

run_description parse_settings(const dictionary& items)
{
    const auto blob = items.get<pmt::pmt_t>(key::settings());
    return parse_run(
        { static_cast<const char*>(pmt::blob_data(blob)), pmt::blob_length(blob) });
}

pmt::pmt_t encode_trial(const trial_event& event)
{
    const trial_record& record = event.record;
    dictionary items;
    items.add(key::node_id(), event.node_id)
        .add(key::trial(), record.trial)
        .add(key::censored(), !record.ttr);
    if (record.ttr) {
        items.add(key::ttr(), *record.ttr)
            .add(key::channel(), record.channel)
            .add(key::heard_by(),
                 pmt::init_u32vector(record.heard_by.size(), record.heard_by));
    }
    if (record.link_time) {
        items.add(key::link_time(), *record.link_time);
    }
    return items.pmt();
}

trial_event parse_trial(const dictionary& items)
{
    trial_record record;
    record.trial = items.get<std::uint64_t>(key::trial());
    if (!items.get<bool>(key::censored())) {
        record.ttr = items.get<std::uint64_t>(key::ttr());
        record.channel = items.get<std::uint32_t>(key::channel());
        record.heard_by = pmt::u32vector_elements(items.get<pmt::pmt_t>(key::heard_by()));
    }
    if (items.has(key::link_time())) {
        record.link_time = items.get<std::uint64_t>(key::link_time());
    }
    return { items.get<std::uint32_t>(key::node_id()), record };
}

std::vector<double> parse_numbers(const pmt::pmt_t& list)
{
    if (pmt::is_f64vector(list)) {
        return pmt::f64vector_elements(list);
    }
    if (pmt::is_f32vector(list)) {
        const auto values = pmt::f32vector_elements(list);
        return { values.begin(), values.end() };
    }
    std::vector<double> values;
    for (std::size_t i = 0; i < pmt::length(list); i++) {
        values.push_back(pmt::to_double(pmt::is_tuple(list) ? pmt::tuple_ref(list, i)
                                                            : pmt::vector_ref(list, i)));
    }
    return values;
}

} // namespace

pmt::pmt_t encode(const slot_plan& plan)
{
    dictionary items;
    if (plan.beacon) {
        items.add(key::payload(), encode_payload(*plan.beacon));
    }
    return items.add(key::deaf_end(), plan.deaf.end)
        .add(key::deaf_first(), plan.deaf.first)
        .add(key::beacon_start(), plan.beacon_start)
        .add(key::samples(), plan.samples)
        .add(key::start_sample(), plan.start_sample)
        .add(key::sample_rate(), plan.sample_rate)
        .add(key::lockstep_slots(), plan.lockstep_slots)
        .add(key::channel(), plan.channel)
        .add(key::trial_slot(), plan.trial_slot)
        .add(key::trial(), plan.trial)
        .add(key::slot(), plan.slot)
        .add(key::network_id(), plan.network_id)
        .add(key::node_id(), plan.node_id)
        .pmt();
}

slot_plan parse_plan(const pmt::pmt_t& message)
{
    const dictionary items(message);
    slot_plan plan;
    plan.node_id = items.get<std::uint32_t>(key::node_id());
    plan.network_id = items.get<std::uint32_t>(key::network_id());
    plan.slot = items.get<std::uint64_t>(key::slot());
    plan.trial = items.get<std::uint64_t>(key::trial());
    plan.trial_slot = items.get<std::uint64_t>(key::trial_slot());
    plan.channel = items.get<std::uint32_t>(key::channel());
    plan.lockstep_slots = items.get<std::uint16_t>(key::lockstep_slots());
    plan.sample_rate = items.get<double>(key::sample_rate());
    plan.start_sample = items.get<std::int64_t>(key::start_sample());
    plan.samples = items.get<std::int64_t>(key::samples(), max_slot_samples);
    check_range("sample_rate", plan.sample_rate, 1.0, 1e10);
    check_range(
        "samples", static_cast<double>(plan.samples), beacon_samples, max_slot_samples);
    plan.beacon_start =
        items.get<std::int64_t>(key::beacon_start(), plan.samples - beacon_samples);
    plan.deaf.end = items.get<std::int64_t>(key::deaf_end(), plan.samples);
    plan.deaf.first = items.get<std::int64_t>(key::deaf_first(), plan.deaf.end);
    if (items.has(key::payload())) {
        plan.beacon = parse_payload(items);
    }
    return plan;
}

pmt::pmt_t encode(const slot_result& result)
{
    const pmt::pmt_t beacons = pmt::make_vector(result.beacons.size(), pmt::PMT_NIL);
    for (std::size_t i = 0; i < result.beacons.size(); i++) {
        const heard_beacon& beacon = result.beacons[i];
        pmt::vector_set(beacons,
                        i,
                        dictionary()
                            .add(key::payload(), encode_payload(pack(beacon.message)))
                            .add(key::start_sample(), beacon.start_sample)
                            .pmt());
    }
    return dictionary().add(key::beacons(), beacons).add(key::slot(), result.slot).pmt();
}

slot_result parse_result(const pmt::pmt_t& message)
{
    const dictionary items(message);
    slot_result result{ items.get<std::uint64_t>(key::slot()), {} };
    const auto beacons = items.get<pmt::pmt_t>(key::beacons());
    for (std::size_t i = 0; i < pmt::length(beacons); i++) {
        const dictionary beacon(pmt::vector_ref(beacons, i));
        const auto start = beacon.get<double>(key::start_sample());
        check_range("start_sample", start, -1.0, 1e18);
        result.beacons.push_back({ unpack(parse_payload(beacon)), start });
    }
    return result;
}

pmt::pmt_t encode(const detection& beacon, double sample_rate)
{
    const beacon_message content = unpack(beacon.bytes);
    return dictionary()
        .add(key::cfo_hz(), beacon.frequency * sample_rate)
        .add(key::snr_db(), beacon.snr_db)
        .add(key::time(), beacon.start / sample_rate)
        .add(key::channel(), content.channel)
        .add(key::network_id(), content.network_id)
        .add(key::node_id(), content.sender)
        .pmt();
}

pmt::pmt_t encode(const link_state& link, bool linked, double time)
{
    return dictionary()
        .add(key::time(), time)
        .add(key::channel(), link.channel)
        .add(key::peer_id(), link.peer_id)
        .add(key::linked(), linked)
        .pmt();
}

pmt::pmt_t encode_time(std::int64_t sample, double sample_rate)
{
    const double seconds = std::floor(static_cast<double>(sample) / sample_rate);
    const double left = std::fma(-seconds, sample_rate, static_cast<double>(sample));
    return pmt::make_tuple(pmt::from_uint64(static_cast<std::uint64_t>(seconds)),
                           pmt::from_double(left / sample_rate));
}

pmt::pmt_t encode(const sync& note)
{
    dictionary items;
    items.add(key::finished(), note.finished);
    if (note.node) {
        items.add(key::settings(), encode_settings({ "", { *note.node }, {}, {} }));
    }
    if (note.report) {
        items.add(key::node_id(), note.report->node_id)
            .add(key::linked(), note.report->linked)
            .add(key::restart(), note.report->restart);
        if (note.report->heard_on) {
            items.add(key::channel(), *note.report->heard_on);
        }
    }
    return items.pmt();
}

sync parse_sync(const pmt::pmt_t& message)
{
    const dictionary items(message);
    sync note;
    note.finished = items.get<bool>(key::finished());
    if (items.has(key::settings())) {
        note.node = parse_settings(items).nodes.at(0);
    }
    if (items.has(key::node_id())) {
        note.report = slot_report{ items.get<std::uint32_t>(key::node_id()),
                                   {},
                                   items.get<bool>(key::linked()),
                                   items.get<bool>(key::restart()) };
        if (items.has(key::channel())) {
            note.report->heard_on = items.get<std::uint32_t>(key::channel());
        }
    }
    return note;
}

pmt::pmt_t encode(const event& what)
{
    if (const auto* trial = std::get_if<trial_event>(&what)) {
        return encode_trial(*trial);
    }
    if (const auto* settings = std::get_if<settings_event>(&what)) {
        return dictionary()
            .add(key::settings(), encode_settings(settings->part))
            .add(key::from_trial(), settings->from_trial)
            .pmt();
    }
    return dictionary().add(key::error(), std::get<error_event>(what).reason).pmt();
}

event parse_event(const pmt::pmt_t& message)
{
    const dictionary items(message);
    if (items.has(key::trial())) {
        return parse_trial(items);
    }
    if (items.has(key::error())) {
        return error_event{ items.get<std::string>(key::error()) };
    }
    return settings_event{ items.get<std::uint64_t>(key::from_trial()),
                           parse_settings(items) };
}

std::optional<policy> parse_command(const pmt::pmt_t& message)
{
    if (pmt::eq(message, key::restart())) {
        return std::nullopt;
    }
    // Companion's buttons and Variable to Message send (name . value) pairs.
    const bool is_pair = pmt::is_pair(message) && pmt::is_symbol(pmt::car(message));
    const dictionary items(is_pair ? pmt::dcons(message, pmt::make_dict()) : message);
    if (items.has(key::p())) {
        return policy(parse_numbers(items.get<pmt::pmt_t>(key::p())));
    }
    if (!items.has(key::restart())) {
        throw std::invalid_argument("expected restart or p");
    }
    return std::nullopt;
}

} // namespace gr::rendezvous::message
