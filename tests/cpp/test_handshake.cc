// SPDX-License-Identifier: GPL-3.0-or-later
#include "network.h"
#include "support.h"

#include <random>

namespace gr::rendezvous::test {

BOOST_AUTO_TEST_SUITE(handshake_suite)

BOOST_AUTO_TEST_CASE(no_offset_leaves_two_nodes_deaf)
{
    for (const int mini_slots : { 3, 4 }) {
        for (int step = 0; step < 600; step++) {
            network air = holders({ 0.0, step / 600.0 }, 4, step, 2, mini_slots);
            BOOST_REQUIRE_MESSAGE(air.run_until_paired(2000),
                                  "offset " << step << "/600");
        }
    }
}

BOOST_AUTO_TEST_CASE(the_answer_goes_where_and_when_the_peer_listens)
{
    for (const int lead : { 2, 3, 40 }) {
        for (int step = 0; step < 100; step++) {
            // Only one search beacon is ever heard, and by one node, so only a well
            // aimed answer can make the link.
            network air =
                holders({ 3.0 * (step % 2), step / 100.0 }, 64, step, lead, 3 + step % 3);
            bool heard = false;
            bool answered = false;
            air.gets_through = [&](int listener, const slot_plan& sent) {
                if (kind_of(sent) == beacon_kind::search) {
                    return listener == 0 && !std::exchange(heard, true);
                }
                answered |= listener == 1;
                return true;
            };
            BOOST_REQUIRE(air.run(20000, [&] { return heard; }));
            BOOST_REQUIRE(air.run(lead + 3, [&] { return answered; }));
        }
    }
}

BOOST_AUTO_TEST_CASE(linked_nodes_fall_silent_and_hold_the_channel)
{
    network air = holders({ 0.0, 17.3 }, 8, 1);
    BOOST_REQUIRE(air.run_until_paired(5000));
    air.run(200);
    BOOST_TEST(air.paired(0, 1));
    for (const auto& radio : air.radios) {
        BOOST_TEST(std::all_of(
            radio.plans.end() - 150, radio.plans.end(), [&](const slot_plan& plan) {
                return !plan.beacon && plan.channel == radio.node.link()->channel;
            }));
    }
}

BOOST_AUTO_TEST_CASE(lost_answers_time_out_back_to_hopping)
{
    network air = holders({ 0.0, 0.4 }, 16, 1);
    bool heard = false;
    air.gets_through = [&](int /*listener*/, const slot_plan& /*sent*/) {
        return !std::exchange(heard, true);
    };
    BOOST_REQUIRE(air.run(5000, [&] { return heard; }));
    air.run(40);
    int answers = 0;
    for (const auto& radio : air.radios) {
        for (const slot_plan& plan : radio.plans) {
            answers += unpack(*plan.beacon).kind == beacon_kind::answer ? 1 : 0;
        }
        BOOST_CHECK(unpack(*radio.plans.back().beacon).kind == beacon_kind::search);
        BOOST_CHECK(!radio.node.link());
    }
    BOOST_TEST(answers > 0);
}

BOOST_AUTO_TEST_CASE(a_link_is_reached_and_kept_when_half_the_beacons_are_lost)
{
    std::mt19937 engine(1);
    for (int seed = 0; seed < 200; seed++) {
        network air = holders({ 0.0, seed / 200.0 }, 4, seed);
        air.gets_through = [&](int /*listener*/, const slot_plan& /*sent*/) {
            return engine() % 2 == 0;
        };
        air.run(3000);
        BOOST_REQUIRE(air.paired(0, 1));
    }
}

BOOST_AUTO_TEST_CASE(a_restart_of_one_node_makes_a_new_link)
{
    network air = holders({ 0.0, 0.7 }, 8, 1);
    BOOST_REQUIRE(air.run_until_paired(5000));
    air.run(50);
    air.radios[1].node.restart();
    air.run(2);
    BOOST_CHECK(!air.radios[1].node.link());
    BOOST_TEST(air.run_until_paired(5000));
}

BOOST_AUTO_TEST_CASE(a_third_node_does_not_confuse_the_pair)
{
    for (int seed = 0; seed < 200; seed++) {
        network air = holders({ 0.0, seed / 200.0, 0.5 }, 3, seed);
        const auto pairs = [&] {
            return std::array{ air.paired(1, 2), air.paired(0, 2), air.paired(0, 1) };
        };
        air.run(1000);
        const auto settled = pairs();
        const auto outsider =
            std::find(settled.begin(), settled.end(), true) - settled.begin();
        BOOST_REQUIRE(outsider < 3);
        BOOST_REQUIRE(!air.run(
            500, [&] { return pairs() != settled || air.radios[outsider].node.link(); }));
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
