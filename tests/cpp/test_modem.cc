// SPDX-License-Identifier: GPL-3.0-or-later
#include "beacon_channel.h"
#include "node/slot_listener.h"
#include "slots/beacon_message.h"
#include "support.h"

#include <utility>

namespace gr::rendezvous::test {
namespace {

constexpr int window = 1000;

struct link_fixture {
    beacon_channel channel{ 1 };
    beacon_receiver receiver;
    payload sent{};

    //! A window with one beacon at a random time and phase, with 20 ppm of clock error.
    std::vector<gr_complex> transmit(double snr_db, double frequency)
    {
        auto samples = channel.noise(window, snr_db);
        sent = channel.random_payload();
        channel.add_beacon(samples, sent, channel.between(10, 180), frequency, 20.0);
        return samples;
    }

    std::vector<detection> receive(const std::vector<gr_complex>& samples)
    {
        return receiver.receive(samples.data(), static_cast<int>(samples.size()));
    }

    bool decodes(const std::vector<gr_complex>& samples)
    {
        const auto heard = receive(samples);
        return heard.size() == 1 && heard[0].bytes == sent;
    }

    double any_offset()
    {
        return channel.between(-max_carrier_offset, max_carrier_offset);
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(modem_suite, link_fixture)

BOOST_AUTO_TEST_CASE(the_beacon_is_short_and_stays_in_its_channel)
{
    BOOST_TEST(beacon_samples <= 1024);
    beacon_modulator modulator;
    fft::fft_complex_fwd spectrum(4096);
    for (const payload& bytes :
         { payload{}, channel.random_payload(), channel.random_payload() }) {
        const auto& samples = modulator.modulate(bytes);
        std::fill_n(spectrum.get_inbuf(), 4096, gr_complex());
        std::copy(samples.begin(), samples.end(), spectrum.get_inbuf());
        spectrum.execute();
        double inside = 0.0;
        double total = 0.0;
        for (int k = 0; k < 4096; k++) {
            const double power = std::norm(spectrum.get_outbuf()[k]);
            total += power;
            inside += std::min(k, 4096 - k) < 0.35 * 4096 ? power : 0.0;
        }
        BOOST_TEST(inside / total > 0.99);
        BOOST_CHECK(
            close(std::sqrt(total / 4096 / beacon_samples), beacon_amplitude, 0.015));
        BOOST_TEST(std::all_of(
            samples.begin(), samples.end(), [](auto x) { return std::abs(x) < 0.9F; }));
    }
}

BOOST_AUTO_TEST_CASE(nine_in_ten_decode_at_minus_2_db_at_every_offset)
{
    for (const double frequency : { -0.025, -0.0117, 0.0, 0.004, 0.025 }) {
        int decoded = 0;
        for (int i = 0; i < 500; i++) {
            decoded += decodes(transmit(-2.0, frequency)) ? 1 : 0;
        }
        BOOST_TEST(decoded >= 450);
    }
}

BOOST_AUTO_TEST_CASE(all_but_one_in_a_thousand_decode_at_3_db)
{
    int lost = 0;
    for (int i = 0; i < 6000; i++) {
        const double frequency =
            i % 3 == 0 ? any_offset() : (i % 3 == 1 ? -0.025 : 0.025);
        lost += decodes(transmit(3.0, frequency)) ? 0 : 1;
    }
    BOOST_TEST(lost <= 6);
}

BOOST_AUTO_TEST_CASE(strong_beacons_all_decode_once)
{
    for (const double snr_db : { 15.0, 40.0, 200.0 }) {
        for (int i = 0; i < 300; i++) {
            BOOST_REQUIRE(decodes(transmit(snr_db, any_offset())));
        }
    }
}

BOOST_AUTO_TEST_CASE(decisions_do_not_change_over_80_db_of_gain)
{
    int decoded = 0;
    for (int i = 0; i < 200; i++) {
        const auto samples = transmit(-6.0, any_offset());
        const bool expected = decodes(samples);
        decoded += expected ? 1 : 0;
        for (const float gain : { 1e-3F, 0.5F, 10.0F, 1e3F }) {
            auto scaled = samples;
            for (gr_complex& sample : scaled) {
                sample *= gain;
            }
            BOOST_TEST(decodes(scaled) == expected);
        }
    }
    // The test means something only where decisions go both ways.
    BOOST_TEST(decoded > 20);
    BOOST_TEST(decoded < 180);
}

BOOST_AUTO_TEST_CASE(time_offset_and_snr_are_measured)
{
    for (int i = 0; i < 100; i++) {
        const double start = channel.between(10, 180);
        const double frequency = any_offset();
        auto samples = channel.noise(window, 6.0);
        channel.add_beacon(samples, channel.random_payload(), start, frequency);
        const detection heard = receive(samples).at(0);
        BOOST_TEST(std::abs(heard.start - start) < 0.2);
        BOOST_TEST(std::abs(heard.frequency - frequency) < 1e-4);
        // The noise estimate from 268 symbols has a deviation of 0.27 dB.
        BOOST_TEST(std::abs(heard.snr_db - 6.0) < sigmas * 0.3);
    }
}

BOOST_AUTO_TEST_CASE(a_tone_as_strong_as_the_beacon_does_not_stop_it)
{
    int lost = 0;
    for (int i = 0; i < 1000; i++) {
        const double frequency = any_offset();
        auto samples = transmit(3.0, frequency);
        // A tone on the carrier itself is the worst.
        channel.add_tone(samples,
                         beacon_amplitude,
                         i % 4 == 0 ? frequency : channel.between(-0.5, 0.5));
        lost += decodes(samples) ? 0 : 1;
    }
    BOOST_TEST(lost <= 1);
}

BOOST_AUTO_TEST_CASE(nothing_is_heard_in_noise_zeros_steps_or_tones)
{
    BOOST_TEST(receive(channel.noise(2000000, 0.0)).empty());
    std::vector<gr_complex> samples(20000);
    BOOST_TEST(receive(samples).empty());
    std::fill(samples.begin() + 5000, samples.begin() + 12000, gr_complex(1.0F, -0.5F));
    BOOST_TEST(receive(samples).empty());
    for (const double frequency : { 0.0, 0.01, -0.2, 0.3 }) {
        channel.add_tone(samples, 1.0, frequency);
        BOOST_TEST(receive(samples).empty());
    }
}

BOOST_AUTO_TEST_CASE(bad_samples_cost_at_most_the_beacon_they_touch)
{
    for (const float bad : { NAN, INFINITY, -INFINITY, 3e38F, 1e18F, 1.0F }) {
        auto samples = channel.noise(3000, 10.0);
        sent = channel.random_payload();
        channel.add_beacon(samples, sent, 2000.3, 0.01);
        std::fill_n(samples.begin() + 900, 300, gr_complex(bad, bad));
        BOOST_TEST(decodes(samples));
    }
    auto samples = transmit(10.0, 0.01);
    samples[500] = NAN;
    BOOST_TEST(decodes(samples));
    samples = transmit(10.0, 0.01);
    for (gr_complex& x : samples) {
        x = { std::clamp(10 * x.real(), -1.0F, 1.0F),
              std::clamp(10 * x.imag(), -1.0F, 1.0F) };
    }
    BOOST_TEST(decodes(samples));
}

BOOST_AUTO_TEST_CASE(a_beacon_counts_only_if_it_is_wholly_in_the_window)
{
    constexpr double last = window - beacon_samples;
    for (const double start : { -1.0, -0.3, 0.0, last, last + 0.3, last + 1.0 }) {
        auto samples = channel.noise(window, 20.0);
        channel.add_beacon(samples, sent, start, -0.025);
        BOOST_TEST(decodes(samples) == (start > -0.5 && start < last + 0.5),
                   "start " << start);
    }
}

BOOST_AUTO_TEST_CASE(a_node_ignores_its_own_beacon_and_other_networks)
{
    slot_plan plan;
    plan.node_id = 1;
    plan.samples = 3400;
    auto samples = channel.noise(plan.samples, 20.0);
    double start = 23.0;
    for (const auto& [sender, network] :
         { std::pair(1U, 0U), std::pair(2U, 7U), std::pair(3U, 0U) }) {
        beacon_message message;
        message.sender = sender;
        message.network_id = network;
        channel.add_beacon(
            samples, pack(message), std::exchange(start, start + 850.0), 0.0);
    }
    slot_listener listener;
    listener.take(plan, samples.data(), plan.samples);
    const auto heard = listener.decode(plan);
    BOOST_TEST(receive(samples).size() == 3U);
    BOOST_REQUIRE(heard.size() == 1);
    BOOST_TEST(unpack(heard[0].bytes).sender == 3U);
}

BOOST_AUTO_TEST_CASE(every_field_survives_the_payload)
{
    beacon_message search;
    search.network_id = 0xfedc;
    search.sender = 0xabcdef;
    search.channel = 4095;
    search.trial_tag = 15;
    search.mini_slot = 31;
    search.later = { 4094, 30 };
    beacon_message read = unpack(pack(search));
    BOOST_TEST(read.network_id == 0xfedcU);
    BOOST_TEST(read.sender == 0xabcdefU);
    BOOST_TEST(read.channel == 4095U);
    BOOST_TEST(read.trial_tag == 15U);
    BOOST_TEST(read.mini_slot == 31U);
    BOOST_TEST(read.later.channel == 4094U);
    BOOST_TEST(read.later.mini_slot == 30U);
    search.kind = beacon_kind::confirm;
    search.addressee = max_node_id;
    search.link_channel = 4093;
    read = unpack(pack(search));
    BOOST_CHECK(read.kind == beacon_kind::confirm);
    BOOST_TEST(read.addressee == max_node_id);
    BOOST_TEST(read.link_channel == 4093U);
}

BOOST_AUTO_TEST_CASE(a_search_beacon_keeps_the_bits_of_release_1_0)
{
    const beacon_message read = unpack(
        { 0x14, 0x00, 0x1c, 0x00, 0x00, 0x0c, 0x40, 0x8a, 0x00, 0x08, 0x00, 0x00 });
    BOOST_CHECK(read.kind == beacon_kind::search);
    const std::vector fields{ read.version,       read.network_id,     read.sender,
                              read.channel,       read.trial_tag,      read.mini_slot,
                              read.later.channel, read.later.mini_slot };
    BOOST_TEST(fields == (std::vector{ 0U, 5U, 7U, 3U, 9U, 2U, 1U, 1U }));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
