// SPDX-License-Identifier: GPL-3.0-or-later
#include "beacon_channel.h"
#include "packets/packet_link.h"
#include "support.h"

#include <fstream>

namespace gr::rendezvous::test {
namespace {

constexpr int turn_samples = 2550;

byte_string random_bytes(std::size_t count, std::uint64_t seed)
{
    std::mt19937_64 engine(seed);
    byte_string bytes(count);
    std::generate(bytes.begin(), bytes.end(), [&] { return engine() % 256; });
    return bytes;
}

//! As a node passes it on: up to half a sample off, with what is left of the offset.
std::vector<gr_complex> through(beacon_channel& air,
                                const std::vector<gr_complex>& burst,
                                double snr_db,
                                double echo = 0.0)
{
    std::vector<gr_complex> heard = air.noise(burst.size(), snr_db);
    const double start = air.between(-0.5, 0.5);
    const double frequency = air.between(-2e-4, 2e-4);
    air.add_burst(heard, burst, start, frequency, 20);
    if (echo > 0.0) {
        air.add_burst(heard, burst, start + air.between(1, 4), frequency, 20, echo);
    }
    return heard;
}

int frames_lost(const frame::mode& mode, int frames, double snr_db, double echo = 0.0)
{
    beacon_channel air(1);
    burst_modem modem;
    int lost = 0;
    for (int k = 0; k < frames; k++) {
        const byte_string sent =
            random_bytes(frame::capacity(mode.name, turn_samples), k);
        std::vector<gr_complex> burst;
        modem.add_frame(burst, sent, mode.name, turn_samples);
        const heard_frame heard =
            modem.demodulate(through(air, burst, snr_db, echo)).at(0);
        BOOST_REQUIRE(!heard.bytes || *heard.bytes == sent);
        lost += heard.bytes ? 0 : 1;
    }
    return lost;
}

std::vector<gr_complex> next_burst(packet_link& end, int samples)
{
    static burst_modem modem;
    std::vector<gr_complex> burst;
    for (const auto& [bytes, name, length] : end.next_frames(samples)) {
        modem.add_frame(burst, bytes, name, length);
    }
    return burst;
}

packet_link::news hear(packet_link& end, const std::vector<gr_complex>& burst)
{
    static burst_modem modem;
    return end.hear(modem.demodulate(burst), 1, 0.0);
}

//! Two ends whose bursts are heard at once, or not at all.
struct link_pair {
    explicit link_pair(modulation chosen)
        : ends{ { { {}, chosen, 1 << 20, 1 }, { {}, chosen, 1 << 20, 2 } } }
    {
    }

    //! Returns whether either had anything to say.
    bool turn()
    {
        bool is_busy = false;
        for (const int end : { 0, 1 }) {
            const auto burst = next_burst(ends[end], samples);
            BOOST_REQUIRE(static_cast<int>(burst.size()) <= samples);
            is_busy |= !burst.empty();
            if (!burst.empty() && air.between(0, 1) >= loss) {
                const auto news =
                    hear(ends[1 - end], snr_db ? through(air, burst, *snr_db) : burst);
                auto& own = arrived[1 - end];
                own.insert(own.end(), news.packets.begin(), news.packets.end());
                missed[1 - end] += news.missed;
            }
        }
        return is_busy;
    }

    void settle()
    {
        for (int turns = 0; turn(); turns++) {
            BOOST_REQUIRE(turns < 5000);
        }
    }

    std::array<packet_link, 2> ends;
    std::array<std::vector<numbered_packet>, 2> arrived;
    std::array<std::uint64_t, 2> missed{};
    beacon_channel air{ 1 };
    int samples = turn_samples;
    double loss = 0.0;
    std::optional<double> snr_db;
};

} // namespace

BOOST_AUTO_TEST_SUITE(packets_suite)

BOOST_AUTO_TEST_CASE(each_modulation_works_at_the_snr_that_it_names)
{
    for (const frame::mode& mode : frame::modes) {
        // With 1 in 100 lost, more than 12 of 300 has a chance of 2e-5.
        BOOST_TEST(frames_lost(mode, 300, mode.need_snr_db) <= 12);
        BOOST_TEST(frames_lost(mode, 20, mode.need_snr_db - 5) >= 10);
        BOOST_TEST(frames_lost(mode, 30, mode.need_snr_db + 8, 0.4) <= 3);
    }
}

BOOST_AUTO_TEST_CASE(frames_of_any_length_carry_what_they_say_and_stay_in_range)
{
    burst_modem modem;
    for (const frame::mode& mode : frame::modes) {
        const int most = frame::capacity(mode.name, frame::max_samples);
        for (int count = most; count > 0; count -= 1 + count / 12) {
            const int samples = frame::shortest(mode.name, count);
            byte_string sent(count, count % 2 * 255);
            std::vector<gr_complex> burst;
            modem.add_frame(burst, sent, mode.name, samples);
            for (const gr_complex sample : burst) {
                BOOST_REQUIRE(std::abs(sample) < 1.0F);
            }
            sent.resize(frame::capacity(mode.name, samples));
            BOOST_REQUIRE(modem.demodulate(burst).at(0).bytes == sent);
        }
    }
}

BOOST_AUTO_TEST_CASE(frames_are_those_of_release_1_2)
{
    constexpr int samples = 600;
    std::ifstream file(TEST_DATA "/frames-1.2.0.txt");
    burst_modem modem;
    for (const frame::mode& mode : frame::modes) {
        const byte_string sent = random_bytes(frame::capacity(mode.name, samples), 1);
        std::vector<gr_complex> ours;
        modem.add_frame(ours, sent, mode.name, samples);
        std::vector<gr_complex> theirs(samples);
        for (int k = 0; k < samples; k++) {
            BOOST_REQUIRE(file >> theirs[k]);
            BOOST_REQUIRE(std::abs(ours.at(k) - theirs[k]) < 1e-4F);
        }
        BOOST_REQUIRE(modem.demodulate(theirs).at(0).bytes == sent);
    }
}

BOOST_AUTO_TEST_CASE(soft_bits_and_decisions_are_those_of_the_nearest_point)
{
    beacon_channel air(1);
    for (const frame::mode& mode : frame::modes) {
        const constellation points(mode.symbol_bits);
        for (const gr_complex received : air.noise(300, -6.0)) {
            std::pair<float, byte_string> best{ HUGE_VALF, {} };
            for (int value = 0; value < 1 << mode.symbol_bits; value++) {
                byte_string bits;
                for (int k = 0; k < mode.symbol_bits; k++) {
                    bits.push_back((value >> k) & 1);
                }
                best = std::min(
                    best, { std::abs(received - points.symbol(bits.data())), bits });
            }
            BOOST_REQUIRE(points.nearest(received) == points.symbol(best.second.data()));
            byte_string soft(mode.symbol_bits);
            points.soft_bits(received, soft.data());
            for (int k = 0; k < mode.symbol_bits; k++) {
                BOOST_REQUIRE(soft[k] / 128 == best.second[k]);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(noise_and_nonsense_give_no_packet)
{
    packet_link end({}, modulation::automatic, 1000, 1);
    beacon_channel air(1);
    for (const int length : { 0, 1, 303, 304, 305, 2551, 6001 }) {
        for (const float value : { 0.0F, 1e30F, 1e-30F, HUGE_VALF, std::nanf("") }) {
            BOOST_TEST(hear(end, std::vector<gr_complex>(length, value)).packets.empty());
        }
        BOOST_TEST(hear(end, air.noise(length, 0)).packets.empty());
    }
    BOOST_TEST(!end.incoming().has_missed());
    BOOST_TEST(end.next_frames(turn_samples).empty());

    packet_joiner joiner;
    packet_joiner::news news;
    for (int k = 0; k < 20000; k++) {
        byte_string frame = random_bytes(k % 200, k);
        // Headers that follow on, so that the pieces are read.
        std::fill_n(frame.begin(), std::min<std::size_t>(frame.size(), k % 2 * 11), 0);
        joiner.take(frame, news);
    }
    for (const numbered_packet& packet : news.packets) {
        BOOST_REQUIRE(packet.bytes.size() < 200);
    }
}

BOOST_AUTO_TEST_CASE(a_packet_arrives_whole_and_in_order_or_is_counted)
{
    for (const auto& [loss, samples] :
         { std::pair{ 0.0, 1700 }, { 0.0, 5401 }, { 0.1, 2550 }, { 0.5, 9350 } }) {
        link_pair link(modulation::qam16);
        link.loss = loss;
        link.samples = samples;
        const auto packet = [](std::uint64_t end, std::uint64_t number) {
            const std::array<std::size_t, 6> sizes{ 0, 1, 40, 274, 275, 1500 };
            return random_bytes(number == 7 ? 65535 : sizes[number * number / 7 % 6],
                                2 * number + end);
        };
        for (std::uint64_t k = 0; k < 200; k++) {
            BOOST_REQUIRE(link.ends[k % 2].outgoing().add(packet(k % 2, k / 2)));
        }
        link.settle();
        for (const int end : { 0, 1 }) {
            const std::uint64_t missed = link.missed[end];
            BOOST_TEST(link.arrived[end].size() + missed == 100);
            BOOST_TEST((missed == 0) == (loss == 0.0));
            std::uint64_t least = 0;
            for (const auto& [number, bytes] : link.arrived[end]) {
                BOOST_REQUIRE(number >= std::exchange(least, number + 1));
                BOOST_REQUIRE(bytes == packet(1 - end, number));
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(a_turn_of_any_length_loses_nothing_in_its_last_frame)
{
    const byte_string bytes = random_bytes(1500, 1);
    for (const frame::mode& mode : frame::modes) {
        link_pair link(mode.name);
        for (int rest = 1; rest < 900; rest += 9) {
            link.samples = frame::max_samples + rest;
            link.ends[0].outgoing().add_stream(bytes.data(), bytes.size());
            link.turn();
        }
        BOOST_TEST(link.arrived[1].size() == link.ends[0].outgoing().sent());
    }
}

BOOST_AUTO_TEST_CASE(a_last_packet_that_is_lost_is_counted_and_an_absent_peer_is_left)
{
    link_pair link(modulation::automatic);
    link.ends[0].outgoing().add({ 1 });
    link.loss = 1.0;
    for (int k = 0; k < 20; k++) {
        link.turn();
    }
    link.loss = 0.0;
    link.settle();
    BOOST_TEST(link.missed[1] == 1);
    BOOST_TEST(link.ends[0].is_confirmed());
    link.ends[0].end();
    link.loss = 1.0;
    link.settle();
    BOOST_TEST(link.ends[0].has_given_up());
}

BOOST_AUTO_TEST_CASE(a_peer_that_starts_again_finishes_no_packet_of_its_last_run)
{
    link_pair link(modulation::bpsk);
    link.ends[0].outgoing().add(byte_string(100, 1));
    link.turn();
    link.ends[0] = packet_link({}, modulation::bpsk, 1000, 3);
    link.ends[0].outgoing().add(byte_string(100, 2));
    link.ends[0].outgoing().add(byte_string(9, 3));
    link.ends[0].next_frames(turn_samples); // lost, so the next begins just as far in
    link.settle();
    BOOST_REQUIRE_EQUAL(link.arrived[1].size(), 1);
    BOOST_CHECK(link.arrived[1][0].bytes == byte_string(9, 3));
    BOOST_TEST(link.missed[1] == 2);
}

BOOST_AUTO_TEST_CASE(automatic_follows_the_snr_down_and_up)
{
    link_pair link(modulation::automatic);
    const byte_string endless(1000);
    for (const auto& [snr_db, name] : { std::pair{ 25.0, modulation::qam64 },
                                        { 1.0, modulation::bpsk },
                                        { 13.0, modulation::qam16 },
                                        { 6.0, modulation::qpsk } }) {
        link.snr_db = snr_db;
        for (int k = 0; k < 50; k++) {
            link.ends[0].outgoing().add_stream(endless.data(), endless.size());
            link.arrived[1].clear();
            link.turn();
        }
        BOOST_TEST(link.arrived[1].at(0).bytes.size() + 15 ==
                   frame::capacity(name, turn_samples));
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
