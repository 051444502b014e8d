// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/packet_link.h"
#include "support.h"

#include <map>
#include <random>

namespace gr::rendezvous::test {
namespace {

constexpr double turn_seconds = 0.01;
constexpr double give_up_seconds = 20;

byte_string seeded_stream(std::size_t count, std::uint64_t seed)
{
    std::mt19937_64 engine(seed);
    byte_string bytes(count);
    std::generate(bytes.begin(), bytes.end(), [&] { return engine() % 256; });
    return bytes;
}

//! One run of a program that sends a stream and keeps the peer's, as the block does.
struct streaming_end {
    streaming_end(byte_string stream, std::uint32_t seed, bool is_reliable = true)
        : link(settings(), modulation::qam16, 1 << 20, seed), to_send(std::move(stream))
    {
        link.outgoing().set_reliable({ false, is_reliable });
        link.reliable().purpose = { true, true, true };
    }

    static node_settings settings()
    {
        node_settings own;
        own.wait_seconds = give_up_seconds;
        return own;
    }

    bool has_failed() const { return link.reliable().fault() != transfer_fault::none; }

    std::vector<planned_frame> turn(int samples)
    {
        link.pass_slot({ turn_seconds * ++turns, true });
        read += link.outgoing().add_stream(to_send.data() + read, to_send.size() - read);
        if (read == to_send.size() && link.has_sent_all() && !link.has_ended()) {
            link.end();
        }
        link.check_parting();
        const bool has_ended = link.has_ended() && link.incoming().has_ended() &&
                               (link.is_confirmed() || link.has_given_up());
        if (has_failed() ? link.reliable().has_told_peer()
                         : has_ended || link.peer_has_left()) {
            return link.leave();
        }
        return link.next_frames(samples);
    }

    packet_link link;
    byte_string to_send;
    std::size_t read = 0;
    byte_string received;
    std::uint64_t missed = 0;
    int turns = 0;
};

//! Frames, without samples, between two ends. The air may lose, repeat and delay them.
struct unkind_air {
    unkind_air(std::array<std::size_t, 2> sizes,
               std::uint64_t seed,
               bool is_reliable = true)
        : engine(seed),
          ends{ { { seeded_stream(sizes[0], 1), draw(), is_reliable },
                  { seeded_stream(sizes[1], 2), draw(), is_reliable } } }
    {
    }

    std::uint32_t draw() { return engine(); }
    bool happens(double chance) { return draw() < chance * 4294967296.0; }

    void turn()
    {
        now++;
        for (const int end : { 0, 1 }) {
            if (!ends[end].link.has_left()) {
                for (const planned_frame& frame : ends[end].turn(samples)) {
                    send(end, frame);
                }
            }
            for (auto& own = on_air[end]; !own.empty() && own.begin()->first <= now;
                 own.erase(own.begin())) {
                deliver(own.begin()->second, 1 - end);
            }
        }
    }

    void send(int end, const planned_frame& frame)
    {
        heard_frame heard{ frame.name, 30.0, frame.bytes };
        const auto capacity =
            static_cast<std::size_t>(frame::capacity(frame.name, frame.samples));
        BOOST_REQUIRE(frame.bytes.size() <= capacity);
        if (drops_trailers) {
            heard.bytes->resize(frame.bytes.size() -
                                frame_trailer::of(frame.bytes)->size());
        }
        heard.bytes->resize(capacity);
        if (!happens(loss)) {
            on_air[end].emplace(now + 6 + (happens(delay) ? draw() % 100 : 0), heard);
        }
        if (happens(repetition)) {
            on_air[end].emplace(now + 6 + draw() % 1000, heard);
        }
    }

    void deliver(const heard_frame& frame, int end)
    {
        streaming_end& listener = ends[end];
        if (!listener.link.has_left()) {
            const auto news = listener.link.hear({ frame }, 2 - end, 30.0);
            listener.missed += news.missed;
            for (const auto& [number, bytes] : news.packets) {
                listener.received.insert(
                    listener.received.end(), bytes.begin(), bytes.end());
            }
        }
    }

    void run(int turns)
    {
        for (int k = 0; k < turns && !is_over(); k++) {
            turn();
        }
    }

    bool is_over() const { return ends[0].link.has_left() && ends[1].link.has_left(); }

    void check_that_both_are_whole()
    {
        BOOST_REQUIRE(is_over());
        for (const int end : { 0, 1 }) {
            BOOST_REQUIRE(!ends[end].has_failed());
            BOOST_REQUIRE(ends[end].received == ends[1 - end].to_send);
        }
    }

    std::mt19937_64 engine;
    std::array<streaming_end, 2> ends;
    std::array<std::multimap<std::int64_t, heard_frame>, 2> on_air; //!< by their sender
    std::int64_t now = 0;
    int samples = 2550;
    double loss = 0.0;
    double repetition = 0.0;
    double delay = 0.0;
    bool drops_trailers = false;
};

bool is_start_of(const byte_string& start, const byte_string& whole)
{
    return start.size() <= whole.size() &&
           std::equal(start.begin(), start.end(), whole.begin());
}

} // namespace

BOOST_AUTO_TEST_SUITE(transfer_suite)

BOOST_AUTO_TEST_CASE(streams_arrive_whole_through_loss_repetition_and_delay)
{
    for (std::uint64_t seed = 0; seed < 120; seed++) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        unkind_air air({ seed % 7 * 20000, seed % 3 * 9001 }, seed);
        air.samples = std::array{ 1700, 2550, 2900, 26350 }.at(seed % 4);
        air.loss = 0.15 * static_cast<double>(seed % 5);
        air.repetition = seed / 5 % 2 * 0.2;
        air.delay = seed / 10 % 2 * 0.2;
        air.run(100000);
        air.check_that_both_are_whole();
    }
}

// A frame of 16-QAM has 288 bytes, of which 25 are headers. With n = 3,811 frames and a
// fifth lost, the turns have the mean n / 0.8 and the standard deviation 34.
BOOST_AUTO_TEST_CASE(only_what_is_lost_is_sent_again)
{
    unkind_air air({ 1000000, 0 }, 1);
    air.loss = 0.2;
    air.run(100000);
    air.check_that_both_are_whole();
    constexpr int to_begin_and_end = 150;
    BOOST_TEST(air.now < 3811 / 0.8 + 5 * 34 + to_begin_and_end);
}

BOOST_AUTO_TEST_CASE(a_restart_of_either_end_fails_both_and_splices_nothing)
{
    for (std::uint64_t seed = 0; seed < 100; seed++) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        unkind_air air({ 200000, seed % 3 * 100000 }, seed);
        air.loss = air.repetition = air.delay = 0.1 * static_cast<double>(seed % 4);
        while (air.ends[1].received.size() <= 1000 * seed) {
            air.turn();
        }
        streaming_end& again = air.ends.at(seed / 4 % 2);
        streaming_end& other = air.ends.at(1 - seed / 4 % 2);
        const byte_string first_stream = again.to_send;
        again = streaming_end(seeded_stream(200000, 3), air.draw());
        air.run(2000);
        BOOST_REQUIRE(air.is_over());
        BOOST_REQUIRE(again.link.reliable().fault() == transfer_fault::restart);
        BOOST_REQUIRE(other.link.reliable().fault() == transfer_fault::restart);
        BOOST_REQUIRE(again.received.empty());
        BOOST_REQUIRE(is_start_of(other.received, first_stream));
    }
}

BOOST_AUTO_TEST_CASE(frames_of_an_earlier_transfer_do_not_disturb_the_next)
{
    for (std::uint64_t seed = 0; seed < 20; seed++) {
        unkind_air air({ 30000, 5000 }, seed);
        air.repetition = 1.0;
        air.run(100000);
        air.check_that_both_are_whole();
        air.ends = { { { seeded_stream(200000, 3), air.draw() }, { {}, air.draw() } } };
        air.run(100000);
        air.check_that_both_are_whole();
    }
}

BOOST_AUTO_TEST_CASE(an_end_gives_up_in_time_and_knows_no_more_than_has_arrived)
{
    unkind_air air({ 1000000, 0 }, 1);
    air.run(500);
    air.loss = 1.0;
    air.run(static_cast<int>(give_up_seconds / turn_seconds));
    BOOST_TEST(!air.ends[0].has_failed());
    air.run(10);
    BOOST_REQUIRE(air.is_over());
    for (const streaming_end& end : air.ends) {
        BOOST_CHECK(end.link.reliable().fault() == transfer_fault::silence);
    }
    const std::uint64_t confirmed =
        air.ends[0].link.reliable().outgoing().confirmed_bytes();
    BOOST_TEST(confirmed <= air.ends[1].received.size());
    BOOST_TEST(confirmed + 5000 > air.ends[1].received.size());
    BOOST_TEST(air.ends[0].read < confirmed + send_window::limit + 70000);
}

BOOST_AUTO_TEST_CASE(a_reader_that_is_full_holds_the_sender_back_for_any_time)
{
    unkind_air air({ 100000, 0 }, 1);
    air.loss = 0.2;
    air.run(100);
    air.ends[1].link.reliable().set_full(true);
    const std::size_t before = air.ends[1].received.size();
    air.run(static_cast<int>(3 * give_up_seconds / turn_seconds));
    BOOST_TEST(air.ends[1].received.size() == before);
    air.ends[1].link.reliable().set_full(false);
    air.run(100000);
    air.check_that_both_are_whole();
}

// Release 1.2 reads no trailer, and pads its own frames with zeros.
BOOST_AUTO_TEST_CASE(a_peer_of_release_1_2_gets_plain_packets)
{
    unkind_air air({ 20000, 5000 }, 1);
    air.ends[1] = streaming_end(seeded_stream(5000, 2), 7, false);
    air.drops_trailers = true;
    air.run(100000);
    air.check_that_both_are_whole();
    BOOST_TEST(!air.ends[0].link.outgoing().reliable().stream);
}

BOOST_AUTO_TEST_CASE(a_plain_packet_that_is_heard_again_is_dropped)
{
    unkind_air air({ 300000, 0 }, 1, false);
    air.repetition = 0.5;
    air.run(100000);
    air.check_that_both_are_whole();
    BOOST_TEST(air.ends[1].missed == 0);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
