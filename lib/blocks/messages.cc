// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"

#include "blocks/symbols.h"

#include <algorithm>
#include <cmath>

namespace gr::rendezvous::message {
namespace {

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

// A PMT string is a symbol, and symbols are never freed.
pmt::pmt_t encode_settings(const run_description& part)
{
    const std::string text = to_text(part);
    return pmt::make_blob(text.data(), text.size());
}

run_description parse_settings(const pmt::pmt_t& blob)
{
    return parse_run(
        { static_cast<const char*>(pmt::blob_data(blob)), pmt::blob_length(blob) });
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
                           parse_settings(items.get<pmt::pmt_t>(key::settings())) };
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
