// SPDX-License-Identifier: GPL-3.0-or-later
#include "dirty_air.h"
#include "support.h"

#include <set>

namespace gr::rendezvous::test {
namespace {

//! The rates are 95% or more, so 90% of 400 is over 4 standard deviations away.
void expect_nine_in_ten(dirty_air air)
{
    for (const double offset : { -max_carrier_offset, 0.0, 0.011, max_carrier_offset }) {
        air.offset = offset;
        BOOST_TEST(air.decode_rate(400) >= 0.9, "at an offset of " << offset);
    }
}

//! The sum of \p soft with the signs of the frame's coded bits.
double path_metric(const list_viterbi::frame& bits, const symbol_block& soft)
{
    double sum = 0.0;
    unsigned shifted = 0;
    for (std::size_t k = 0; k < soft.size(); k++) {
        if (k % 2 == 0) {
            shifted = shifted << 1U | ((bits[k / 16] >> (k / 2 % 8)) & 1U);
        }
        sum +=
            __builtin_parity(shifted & code_polynomials[k % 2]) != 0 ? soft[k] : -soft[k];
    }
    return sum;
}

} // namespace

BOOST_AUTO_TEST_SUITE(dirty_air_suite)

BOOST_AUTO_TEST_CASE(beacons_decode_at_minus_5_db)
{
    dirty_air air;
    air.snr_db = -5.0;
    expect_nine_in_ten(air);
    BOOST_TEST(air.decode_rate(400, receiver_kind::plain) < 0.75);
}

BOOST_AUTO_TEST_CASE(beacons_decode_under_tones_and_dc)
{
    dirty_air air;
    air.tones = 1;
    for (const double level_db : { 10.0, 20.0, 30.0 }) {
        air.tone_db = level_db;
        expect_nine_in_ten(air);
    }
    air.tones = 3;
    expect_nine_in_ten(air);
    air.tones = 1;
    air.tone_frequency = 0.0;
    expect_nine_in_ten(air);
}

BOOST_AUTO_TEST_CASE(beacons_decode_with_a_pulse_anywhere_in_them)
{
    dirty_air air;
    air.pulse_samples = 32;
    expect_nine_in_ten(air);
    air.pulse_is_tone = true;
    expect_nine_in_ten(air);
    air.tones = 1;
    expect_nine_in_ten(air);
}

BOOST_AUTO_TEST_CASE(beacons_decode_with_an_equal_echo)
{
    dirty_air air;
    for (const double late : { 1.0, 2.0, 2.5, 3.0, 4.0 }) {
        air.echo_samples = late;
        expect_nine_in_ten(air);
    }
}

BOOST_AUTO_TEST_CASE(time_and_offset_are_measured_through_an_echo)
{
    beacon_channel channel(5);
    beacon_receiver receiver;
    int equalised = 0;
    for (int i = 0; i < 100; i++) {
        auto samples = channel.noise(1000, 15.0);
        const payload sent = channel.random_payload();
        channel.add_beacon(samples, sent, 50.3, 0.02);
        channel.add_beacon(samples, sent, 54.3, 0.02);
        if (receiver.receive(samples.data(), 1000, receiver_kind::plain).empty()) {
            const detection heard = receiver.receive(samples.data(), 1000).at(0);
            equalised++;
            BOOST_TEST(std::abs(heard.start - 52.3) < 2.2);
            BOOST_TEST(std::abs(heard.frequency - 0.02) < 1e-4);
        }
    }
    BOOST_TEST(equalised > 50);
}

BOOST_AUTO_TEST_CASE(the_list_is_in_order_with_no_frame_twice_or_left_out)
{
    beacon_channel channel(3);
    symbol_block soft{};
    for (float& value : soft) {
        value = static_cast<float>(channel.between(-1.0, 1.0));
    }
    const auto list = [&](std::size_t length) {
        list_viterbi decoder;
        decoder.start(soft, length);
        std::vector<list_viterbi::frame> frames;
        while (const auto frame = decoder.next()) {
            frames.push_back(*frame);
        }
        return frames;
    };
    const auto frames = list(300);
    const std::set distinct(frames.begin(), frames.end());
    BOOST_TEST(distinct.size() == 300U);
    for (std::size_t k = 1; k < frames.size(); k++) {
        BOOST_TEST(path_metric(frames[k], soft) <
                   path_metric(frames[k - 1], soft) + 1e-3);
    }
    // Any frame that beats the last is on the list: here, all that differ from the best
    // within 8 bits.
    const double last = path_metric(frames.back(), soft);
    int better = 0;
    for (unsigned first = 0; first + 8 <= frame_bits; first++) {
        for (unsigned pattern = 1; pattern < 256; pattern += 2) {
            auto frame = frames.front();
            frame[first / 8] ^= pattern << (first % 8);
            frame[first / 8 + 1] ^= pattern >> (8 - first % 8);
            if (path_metric(frame, soft) > last + 1e-3) {
                better++;
                BOOST_TEST(distinct.count(frame) == 1U);
            }
        }
    }
    BOOST_TEST(better > 0);
    const auto shorter = list(20);
    BOOST_CHECK(std::equal(shorter.begin(), shorter.end(), frames.begin()));
}

BOOST_AUTO_TEST_CASE(chirps_with_no_beacon_behind_them_are_not_heard)
{
    beacon_channel channel(4);
    beacon_receiver receiver;
    for (int i = 0; i < 500; i++) {
        auto samples = channel.noise(1000, 10.0);
        channel.add_beacon(samples, channel.random_payload(), 50.0, 0.01);
        const auto noise = channel.noise(600, 0.0);
        std::copy(noise.begin(), noise.end(), samples.begin() + 50 + first_symbol_sample);
        BOOST_TEST(receiver.receive(samples.data(), 1000).empty());
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
