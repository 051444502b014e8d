// SPDX-License-Identifier: GPL-3.0-or-later
#include "messages/uhd_messages.h"

#include "messages/symbols.h"

namespace gr::rendezvous::message {
namespace {

device_time checked_time(const pmt::pmt_t& seconds, const pmt::pmt_t& fraction)
{
    check_range("time", static_cast<double>(pmt::to_uint64(seconds)), 0.0, 1e10);
    check_range("time", pmt::to_double(fraction), -1.0, 2.0);
    return { static_cast<std::int64_t>(pmt::to_uint64(seconds)),
             pmt::to_double(fraction) };
}

} // namespace

pmt::pmt_t encode_time(const device_time& time)
{
    return pmt::make_tuple(pmt::from_uint64(time.seconds),
                           pmt::from_double(time.fraction));
}

device_time parse_time(const pmt::pmt_t& tag)
{
    return checked_time(pmt::tuple_ref(tag, 0), pmt::tuple_ref(tag, 1));
}

// A manual tune, because a plain dsp_freq also rewrites the LO and has opposite signs in
// the two directions.
pmt::pmt_t encode_tune(const radio_settings& settings,
                       std::uint32_t channel,
                       const device_time& time,
                       const char* direction)
{
    const double frequency = settings.frequencies.at(channel);
    dictionary request;
    request.add(key::target_freq(), frequency)
        .add(key::dsp_freq_policy(), std::string("A"));
    if (settings.hop == hop_mode::lo) {
        request.add(key::rf_freq_policy(), std::string("M"))
            .add(key::rf_freq(), frequency + settings.sample_rate);
    } else {
        request.add(key::rf_freq_policy(), std::string("N"));
    }
    return dictionary()
        .add(key::mtune(), request.pmt())
        .add(key::direction(), std::string(direction))
        .add(key::time(),
             pmt::cons(pmt::from_uint64(time.seconds), pmt::from_double(time.fraction)))
        .pmt();
}

burst_report parse_burst_report(const pmt::pmt_t& message)
{
    const dictionary items(pmt::cdr(message));
    burst_report report;
    if (items.has(key::time_spec())) {
        const auto time = items.get<pmt::pmt_t>(key::time_spec());
        report.time = checked_time(pmt::car(time), pmt::cdr(time));
    }
    for (auto codes = items.get<pmt::pmt_t>(key::event_code()); !pmt::is_null(codes);
         codes = pmt::cdr(codes)) {
        const std::string code = pmt::symbol_to_string(pmt::car(codes));
        if (code == "time_error") {
            report.problem = fault::late_burst;
        } else if (code != "burst_ack") {
            report.problem =
                fault::underflow; // or a lost packet, which breaks a burst too
        }
    }
    return report;
}

} // namespace gr::rendezvous::message
