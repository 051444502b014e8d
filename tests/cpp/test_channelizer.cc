// SPDX-License-Identifier: GPL-3.0-or-later
#include "beacon_channel.h"
#include "radio/channelizer.h"
#include "support.h"

namespace gr::rendezvous::test {
namespace {

std::complex<double> spin(double cycles) { return std::polar(1.0, 2 * GR_M_PI * cycles); }

} // namespace

BOOST_AUTO_TEST_SUITE(channelizer_suite)

BOOST_AUTO_TEST_CASE(the_filter_passes_a_beacon_and_stops_the_next_channel)
{
    const auto taps = channel_filter(20);
    for (int step = 0; step <= 1000; step++) {
        const double frequency = step / 100.0; // in channels
        std::complex<double> response = 0.0;
        for (std::size_t k = 0; k < taps.size(); k++) {
            response += static_cast<double>(taps[k]) *
                        spin(frequency * static_cast<double>(k) / 20);
        }
        const double db = 20 * std::log10(std::abs(response));
        BOOST_TEST((frequency > 0.35 || std::abs(db) < 0.05), frequency << ": " << db);
        BOOST_TEST((frequency < 0.65 || db < -55), frequency << ": " << db);
    }
}

BOOST_AUTO_TEST_CASE(both_converters_match_the_plain_sums)
{
    constexpr int count = 101;
    constexpr double frequency = 0.0625;
    beacon_channel random(1);
    for (const int factor : { 4, 5, 25 }) {
        const auto taps = channel_filter(factor);
        const int reach = channel_filter_reach * factor;
        const auto tap = [&](int lag) {
            return std::abs(lag) < reach ? static_cast<double>(taps[lag + reach]) : 0.0;
        };

        const auto wide = random.noise(count * factor, 0.0);
        slot_plan plan;
        plan.samples = count;
        plan.deaf = { 30, 41 };
        down_converter down(factor);
        down.begin(plan, frequency);
        down.push(wide.data(), 77);
        down.push(wide.data() + 77, down.missing());
        std::vector<gr_complex> narrow;
        down.finish(narrow);
        BOOST_REQUIRE(narrow.size() == count);
        const auto is_deaf = [](int n) { return n >= 30 && n < 41; };
        for (int n = 0; n < count; n++) {
            std::complex<double> sum = 0.0;
            for (int k = 0; k < count * factor && !is_deaf(n); k++) {
                sum += std::complex<double>(wide[k]) * spin(-frequency * k) *
                       (is_deaf(k / factor) ? 0.0 : tap(k - n * factor));
            }
            BOOST_REQUIRE(std::abs(sum - std::complex<double>(narrow[n])) < 1e-4);
        }

        std::vector<gr_complex> sent;
        up_converter(factor).convert(narrow.data(), count, frequency, sent);
        BOOST_REQUIRE(static_cast<int>(sent.size()) == count * factor + 2 * reach);
        for (int k = 0; k < static_cast<int>(sent.size()); k++) {
            std::complex<double> sum = 0.0;
            for (int n = 0; n < count; n++) {
                sum += std::complex<double>(narrow[n]) *
                       (factor * tap(k - reach - n * factor));
            }
            BOOST_REQUIRE(std::abs(sum * spin(frequency * k) -
                                   std::complex<double>(sent[k])) < 1e-4);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
