// SPDX-License-Identifier: GPL-3.0-or-later
#include "beacon_channel.h"
#include "packets/burst_modem.h"
#include "radio/burst_shaper.h"
#include "support.h"

#include <random>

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

BOOST_AUTO_TEST_CASE(at_any_ratio_a_tone_keeps_its_time_and_the_next_channel_is_stopped)
{
    constexpr int count = 200;
    constexpr double tone = 0.31; // in channels
    constexpr double phase = 0.37;
    for (const double ratio : { 0.999, 2.016, 4.8077, 20.48 }) {
        const double centre = ratio > 4 ? 1.5 / ratio : 0.0;
        const auto wide_tone = [&](std::size_t k, double frequency, double lead) {
            const auto at = static_cast<double>(k);
            return spin(frequency * ((at - phase) / ratio - lead) + centre * at);
        };
        slot_plan plan;
        plan.samples = count;
        down_converter down(ratio);
        down.begin(plan, centre, 2.0F, phase);
        std::vector<gr_complex> wide(down.missing());
        for (std::size_t k = 0; k < wide.size(); k++) {
            wide[k] = wide_tone(k, tone, 0) + (ratio > 2 ? wide_tone(k, 0.7, 0) : 0.0);
        }
        down.push(wide.data(), down.missing());
        std::vector<gr_complex> narrow;
        down.finish(narrow);
        for (int n = 10; n < count - 10; n++) {
            BOOST_REQUIRE(
                std::abs(0.5 * std::complex<double>(narrow[n]) - spin(tone * n)) < 0.015);
            narrow[n] = spin(tone * n);
        }

        up_converter(ratio).convert(narrow.data(), count, centre, wide, 1.0F, phase);
        for (std::size_t k = wide.size() / 5; k < 4 * wide.size() / 5; k++) {
            BOOST_REQUIRE(std::abs(std::complex<double>(wide[k]) -
                                   wide_tone(k, tone, channel_filter_reach)) < 0.015);
        }
    }
}

BOOST_AUTO_TEST_CASE(every_clock_gets_an_even_divisor_that_covers_the_channels)
{
    radio_settings settings;
    settings.frequencies = { 1e9 };
    while (settings.frequencies.size() < 16) {
        settings.frequencies.push_back(settings.frequencies.back() + 1e6);
        for (const double clock : { 100e6, 125e6, 184.32e6, 200e6, 245.76e6, 250e6 }) {
            settings.clock_rate = clock;
            const double rate = settings.device_rate();
            BOOST_TEST(std::abs(std::remainder(clock / rate, 2.0)) < 1e-9);
            BOOST_TEST(rate >= settings.span() / 0.8);
            BOOST_TEST(rate <= 25e6); // what gigabit Ethernet carries
        }
    }
}

BOOST_AUTO_TEST_CASE(bursts_end_in_zeros_and_never_overlap)
{
    radio_settings settings;
    settings.frequencies = { 1e9, 1.001e9 };
    settings.hop = hop_mode::dsp;
    burst_shaper shaper(stream_layout(settings, 1e6));
    const std::vector<gr_complex> beacon(100, 1.0F);
    std::vector<gr_complex> out;
    // Its first sample, its length, and how much of the beacon it has.
    const auto shape = [&](std::int64_t tune, std::int64_t start, std::int64_t next) {
        const double seconds = shaper.shape(
            { {}, 0, start, next, { { tune, true, 0 } } }, beacon.data(), 100, out);
        return std::vector<std::int64_t>{ std::llround(1e6 * seconds),
                                          static_cast<std::int64_t>(out.size()),
                                          std::count(out.begin(), out.end(), 1.0F) };
    };
    using figures = std::vector<std::int64_t>;
    BOOST_TEST(shape(0, 50, 1000) == (figures{ 0, 50 + 100 + 128, 100 }));
    BOOST_TEST(shape(1000, 1000, 1146) == (figures{ 1000, 100 + 45, 100 }));
    BOOST_TEST(shape(1123, 1146, 1292) == (figures{ 1146, 100 + 45, 100 }));
    BOOST_TEST(shape(1270, 1282, 2000) == (figures{ 1292, 90 + 128, 90 }));
}

BOOST_AUTO_TEST_CASE(interpolated_peaks_are_cut_at_full_scale_and_little_else_changes)
{
    burst_modem modem;
    std::mt19937 random(1);
    std::vector<gr_complex> burst;
    byte_string bytes(frame::capacity(modulation::qam64, frame::max_samples));
    for (int frames = 0; frames < 100; frames++) {
        std::generate(bytes.begin(), bytes.end(), std::ref(random));
        modem.add_frame(burst, bytes, modulation::qam64, frame::max_samples);
    }
    const auto count = static_cast<int>(burst.size());
    radio_settings settings;
    settings.frequencies = { 1e9, 1.001e9 };
    for (const double rate : { 4e6, 6.25e6 }) {
        const stream_layout layout(settings, rate);
        std::vector<gr_complex> out;
        std::vector<gr_complex> uncut;
        up_converter converter(layout.ratio());
        const std::int64_t start = converter.reach();
        converter.convert(
            burst.data(), count, layout.offset(0), uncut, layout.send_gain(0));
        burst_shaper(layout).shape({ {}, 0, start, 0, {} }, burst.data(), count, out);
        BOOST_TEST_REQUIRE(out.size() == uncut.size());
        const auto peak = [](const std::vector<gr_complex>& samples) {
            float most = 0.0F;
            for (const gr_complex x : samples) {
                most = std::max({ most, std::abs(x.real()), std::abs(x.imag()) });
            }
            return most;
        };
        BOOST_TEST(peak(uncut) > 1.0F);
        BOOST_TEST(peak(out) == 1.0F);
        double error = 0.0;
        double energy = 0.0;
        for (std::size_t k = 0; k < out.size(); k++) {
            error += std::norm(out[k] - uncut[k]);
            energy += std::norm(uncut[k]);
        }
        BOOST_TEST(10 * std::log10(error / energy) < -70.0);
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
