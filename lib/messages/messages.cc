// SPDX-License-Identifier: GPL-3.0-or-later
#include "messages/messages.h"

#include "log/enum_names.h"
#include "messages/symbols.h"

#include <algorithm>
#include <cmath>

namespace gr::rendezvous::message {
namespace {

pmt::pmt_t encode_trial(const trial_event& event)
{
    const trial_record& record = event.record;
    dictionary items;
    items.add(key::node_id(), event.node_id)
        .add(key::peer_id(), event.peer_id)
        .add(key::trial(), record.trial)
        .add(key::censored(), !record.ttr);
    if (record.ttr) {
        items.add(key::ttr(), *record.ttr)
            .add(key::channel(), record.channel)
            .add(key::heard_by(),
                 pmt::init_u32vector(record.heard_by.size(), record.heard_by));
    }
    if (record.snr_db) {
        items.add(key::snr_db(), *record.snr_db);
    }
    if (record.link_time) {
        items.add(key::link_time(), *record.link_time);
    }
    if (record.faulty()) {
        items.add(key::faults(),
                  pmt::init_u32vector(record.faults.size(), record.faults.data()));
    }
    if (!record.probes.empty()) {
        std::vector<std::uint32_t> pairs;
        for (const probe& made : record.probes) {
            pairs.insert(pairs.end(), { made.channel, made.heard ? 1U : 0U });
        }
        items.add(key::probes(), pmt::init_u32vector(pairs.size(), pairs));
    }
    if (!record.links.empty()) {
        items.add(key::found(), encode_slots(record.links));
    }
    if (record.air_slots) {
        items.add(key::air_slots(),
                  pmt::make_tuple(pmt::from_uint64((*record.air_slots)[0]),
                                  pmt::from_uint64((*record.air_slots)[1])));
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
    if (items.has(key::snr_db())) {
        record.snr_db = items.get<double>(key::snr_db());
    }
    if (items.has(key::link_time())) {
        record.link_time = items.get<std::uint64_t>(key::link_time());
    }
    if (items.has(key::found())) {
        for (const double slot :
             pmt::f64vector_elements(items.get<pmt::pmt_t>(key::found()))) {
            check_range("found", slot, 0.0, 1e18);
            record.links.push_back(static_cast<std::uint64_t>(slot));
        }
    }
    if (items.has(key::air_slots())) {
        const auto slots = items.get<pmt::pmt_t>(key::air_slots());
        record.air_slots = { pmt::to_uint64(pmt::tuple_ref(slots, 0)),
                             pmt::to_uint64(pmt::tuple_ref(slots, 1)) };
    }
    const auto list = [&](const pmt::pmt_t& name) {
        return items.has(name) ? pmt::u32vector_elements(items.get<pmt::pmt_t>(name))
                               : std::vector<std::uint32_t>();
    };
    const auto faults = list(key::faults());
    std::copy_n(faults.begin(),
                std::min(faults.size(), record.faults.size()),
                record.faults.begin());
    const auto pairs = list(key::probes());
    for (std::size_t k = 0; k + 1 < pairs.size(); k += 2) {
        record.probes.push_back({ pairs[k], pairs[k + 1] != 0 });
    }
    return { items.get<std::uint32_t>(key::node_id()),
             record,
             items.has(key::peer_id()) ? items.get<std::uint32_t>(key::peer_id()) : 0 };
}

//! A blob's deleter that carries the code of custom algorithms. The message looks like
//! any other, and only within the process that made it is the code there.
struct blob_with_code {
    pmt::pmt_t blob;
    std::vector<node_description> nodes;
    std::vector<node_description> crowd;

    void operator()(pmt::pmt_base* /*blob*/) const {}
};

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

// pmt.to_python() knows no vector of 64-bit integers.
pmt::pmt_t encode_slots(const std::vector<std::uint64_t>& slots)
{
    return pmt::init_f64vector(slots.size(), { slots.begin(), slots.end() });
}

// A PMT string is a symbol, and symbols are never freed.
pmt::pmt_t encode_settings(const run_description& part)
{
    const std::string text = to_text(part);
    const pmt::pmt_t blob = pmt::make_blob(text.data(), text.size());
    return is_custom(part)
               ? pmt::pmt_t(blob.get(), blob_with_code{ blob, part.nodes, part.crowd })
               : blob;
}

run_description parse_settings(const pmt::pmt_t& blob)
{
    run_description part = parse_run(
        { static_cast<const char*>(pmt::blob_data(blob)), pmt::blob_length(blob) });
    if (const auto* code = std::get_deleter<blob_with_code>(blob)) {
        part.nodes = code->nodes;
        part.crowd = code->crowd;
    }
    return part;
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

pmt::pmt_t encode(const neighbour_news& news)
{
    return dictionary()
        .add(key::time(), news.seconds)
        .add(key::snr_db(), news.snr_db)
        .add(key::channel(), news.channel)
        .add(key::present(), news.present)
        .add(key::node_id(), news.node_id)
        .add(key::listener(), news.listener)
        .pmt();
}

data_burst parse_data(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message) || !pmt::is_c32vector(pmt::cdr(message))) {
        throw std::invalid_argument("expected a PDU of complex samples");
    }
    return { pmt::c32vector_elements(pmt::cdr(message)), pmt::car(message) };
}

pmt::pmt_t encode(const dropped_burst& burst)
{
    constexpr std::array names{
        "too_long", "not_finite", "no_link", "queue_full", "fault"
    };
    return dictionary()
        .add(key::meta(), std::static_pointer_cast<pmt::pmt_base>(burst.label))
        .add(key::samples(), burst.samples)
        .add(key::reason(), std::string(names.at(static_cast<std::size_t>(burst.reason))))
        .pmt();
}

std::string explain(drop_reason reason, const node_settings& settings)
{
    switch (reason) {
    case drop_reason::too_long:
        return "a turn carries at most " + std::to_string(settings.max_data_samples());
    case drop_reason::not_finite:
        return "it has a NaN or an infinity";
    case drop_reason::no_link:
        return settings.goal == goal::hold ? "there is no link"
                                           : "the node's goal is not hold";
    case drop_reason::queue_full:
        return "the queue is full, as only one burst goes out in every three slots";
    default:
        return "the radio could not send it in time";
    }
}

pmt::pmt_t encode(const invitation& room)
{
    return dictionary()
        .add(key::waiting(), room.waiting)
        .add(key::samples(), room.samples)
        .pmt();
}

invitation parse_invitation(const pmt::pmt_t& message)
{
    const dictionary items(message);
    return { items.get<std::int64_t>(key::samples(), turn_fields::steps),
             items.get<std::size_t>(key::waiting()) };
}

pmt::pmt_t encode(const summary& so_far, std::uint64_t segment)
{
    dictionary items;
    items.add(key::verdict(), std::string(name_of(so_far.verdict)));
    if (so_far.ettr) {
        items.add(key::ettr(), *so_far.ettr);
    }
    if (so_far.r_factor && so_far.r_factor_ci95) {
        items.add(key::r_factor(), *so_far.r_factor)
            .add(key::r_factor_low(), so_far.r_factor_ci95->front())
            .add(key::r_factor_high(), so_far.r_factor_ci95->back());
    }
    return items.add(key::mean_ttr(), so_far.mean_ttr.value_or(0.0))
        .add(key::trials(), so_far.trials)
        .add(key::segment(), segment)
        .pmt();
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
            .add(key::radio(), settings->radio_id)
            .pmt();
    }
    if (const auto* measured = std::get_if<latency_event>(&what)) {
        return dictionary()
            .add(key::radio(), measured->radio_id)
            .add(key::node_id(), measured->latency.node_id)
            .add(key::latency_us(), measured->latency.microseconds)
            .add(key::latency_source(), std::string(name_of(measured->latency.source)))
            .pmt();
    }
    if (const auto* stopped = std::get_if<stopped_event>(&what)) {
        return dictionary().add(key::stopped(), stopped->node_id).pmt();
    }
    if (const auto* heard = std::get_if<first_hearing>(&what)) {
        return dictionary()
            .add(key::snr_db(), heard->snr_db)
            .add(key::channel(), heard->channel)
            .add(key::peer_slot(), heard->senders_slot)
            .add(key::node_id(), heard->sender)
            .add(key::slot(), heard->slot)
            .add(key::listener(), heard->listener)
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
    if (items.has(key::stopped())) {
        return stopped_event{ items.get<std::uint32_t>(key::stopped()) };
    }
    if (items.has(key::listener())) {
        return first_hearing{ items.get<std::uint32_t>(key::listener()),
                              items.get<std::uint64_t>(key::slot()),
                              items.get<std::uint32_t>(key::node_id()),
                              items.get<std::uint64_t>(key::peer_slot()),
                              items.get<std::uint32_t>(key::channel()),
                              items.get<double>(key::snr_db()) };
    }
    if (items.has(key::error())) {
        return error_event{ items.get<std::string>(key::error()) };
    }
    if (items.has(key::latency_us())) {
        return latency_event{ items.get<std::uint64_t>(key::radio()),
                              { items.get<std::uint32_t>(key::node_id()),
                                items.get<double>(key::latency_us()),
                                from_name<delay_source>(
                                    "latency_source",
                                    items.get<std::string>(key::latency_source())) } };
    }
    return settings_event{ items.get<std::uint64_t>(key::from_trial()),
                           parse_settings(items.get<pmt::pmt_t>(key::settings())),
                           items.get<std::uint64_t>(key::radio()) };
}

void report_failure(gr::basic_block& block, const std::string& reason)
{
    if (pmt::is_null(block.message_subscribers(port::events()))) {
        gr::logger(block.name()).error("{:s}", reason);
    }
    block.message_port_pub(port::events(), encode(error_event{ reason }));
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
