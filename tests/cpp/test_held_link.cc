// SPDX-License-Identifier: GPL-3.0-or-later
#include "network.h"
#include "slots/burst_feed.h"
#include "support.h"

namespace gr::rendezvous::test {
namespace {

//! Sends numbered bursts of the greatest length both ways, and checks that all arrive.
void exchange_data(network& air, int count)
{
    for (auto& radio : air.radios) {
        radio.data.clear();
        for (int k = 0; k < count; k++) {
            radio.node.send(
                { std::vector(air.settings.max_data_samples(), gr_complex(k)), {} });
        }
    }
    BOOST_REQUIRE(air.run(3 * count + 8 * air.settings.lead_slots + 100, [&] {
        return static_cast<int>(air.radios[0].data.size() + air.radios[1].data.size()) ==
               2 * count;
    }));
    for (auto& radio : air.radios) {
        BOOST_REQUIRE(radio.node.take_dropped().empty());
        for (int k = 0; k < count; k++) {
            BOOST_REQUIRE(radio.data.at(k).front() == gr_complex(k));
        }
    }
}

//! Whether any data was on the air together with other data, or with a beacon.
bool data_overlaps(const network& air)
{
    std::vector<std::tuple<double, double, bool>> bursts;
    for (const auto& radio : air.radios) {
        for (const slot_plan& plan : radio.plans) {
            const std::int64_t start = plan.start_sample + plan.beacon_start;
            if (plan.beacon) {
                bursts.emplace_back(radio.time_of(start),
                                    radio.time_of(start + plan.burst_samples()),
                                    plan.data_samples > 0);
            }
        }
    }
    std::sort(bursts.begin(), bursts.end());
    double burst_until = -HUGE_VAL;
    double data_until = -HUGE_VAL;
    for (const auto& [start, end, has_data] : bursts) {
        if (start < (has_data ? burst_until : data_until)) {
            return true;
        }
        burst_until = std::max(burst_until, end);
        data_until = has_data ? end : data_until;
    }
    return false;
}

} // namespace

BOOST_AUTO_TEST_SUITE(held_link_suite)

BOOST_AUTO_TEST_CASE(data_fills_a_slot_of_the_listener_at_any_offset)
{
    for (int step = 0; step < 240; step++) {
        network air = holders(
            { 0.0, step / 80.0 }, 4, step, step % 2 != 0 ? 2 : 15, 4, step % 3 * 10);
        air.radios[1].pace = 1 + (step % 5 - 2) * 1e-5;
        BOOST_REQUIRE(air.run_until_paired(2000));
        exchange_data(air, 60);
        BOOST_REQUIRE_MESSAGE(!data_overlaps(air), "offset " << step << "/80");
    }
}

BOOST_AUTO_TEST_CASE(the_handshake_has_the_very_beacons_of_release_1_0)
{
    network air = holders({ 0.0, 0.3 }, 4, 1, 2);
    BOOST_REQUIRE(air.run_until_paired(2000));
    for (const slot_plan& plan : air.radios[0].plans) {
        // It has 80 bits in a search, and 94 in an answer or a confirmation.
        const payload bytes = plan.beacon.value_or(payload());
        const bool is_search = (bytes[0] & 3U) == 0;
        BOOST_REQUIRE_EQUAL(is_search ? bytes[10] | bytes[11] : bytes[11] >> 6U, 0);
    }
}

BOOST_AUTO_TEST_CASE(a_peer_that_has_no_turns_is_named)
{
    for (const bool has_turns : { true, false }) {
        network air = holders({ 0.0, 0.3 }, 4, 1, 2, 4, 9);
        air.gets_through = [=](int /*listener*/, const slot_plan& sent) {
            return has_turns || unpack(*sent.beacon).kind != beacon_kind::turn;
        };
        air.run(30000);
        const auto warnings = air.radios[0].node.take_warnings();
        BOOST_REQUIRE_EQUAL(warnings.size(), has_turns ? 0 : 1);
        BOOST_CHECK(has_turns || warnings[0].find("same release") != std::string::npos);
    }
}

BOOST_AUTO_TEST_CASE(data_arrives_despite_a_delay_that_the_radios_have_not_removed)
{
    for (int step = 0; step < 50; step++) {
        network air = holders({ 0.0, step / 50.0 }, 4, step, 15);
        air.radios[0].delay = 200;
        air.radios[1].delay = 150;
        BOOST_REQUIRE(air.run_until_paired(2000));
        BOOST_TEST_CONTEXT("offset " << step << "/50") { exchange_data(air, 20); }
    }
}

BOOST_AUTO_TEST_CASE(data_waits_for_new_timing_after_a_long_silence)
{
    network air = holders({ 0.0, 0.3 }, 4, 1);
    air.radios[1].pace = 1 + 5e-6;
    BOOST_REQUIRE(air.run_until_paired(2000));
    for (const int silence : { 0, 30000, 90000 }) {
        air.run(silence);
        exchange_data(air, 5);
    }
}

BOOST_AUTO_TEST_CASE(what_cannot_be_sent_is_reported_and_the_rest_goes_on)
{
    network air = holders({ 0.0, 0.3 }, 4, 1);
    node_controller& node = air.radios[0].node;
    const auto refusal = [&](std::vector<gr_complex> samples) {
        node.send({ std::move(samples), {} });
        const auto dropped = node.take_dropped();
        return dropped.empty() ? std::nullopt : std::optional(dropped.at(0).reason);
    };
    BOOST_CHECK(refusal({ 1.0F }) == drop_reason::no_link);
    BOOST_REQUIRE(air.run_until_paired(2000));
    BOOST_CHECK(refusal(std::vector<gr_complex>(2551)) == drop_reason::too_long);
    BOOST_CHECK(refusal({ std::nanf("") }) == drop_reason::not_finite);
    for (std::size_t k = 0; k < link_turns::queue_limit; k++) {
        BOOST_REQUIRE(!refusal({ 1.0F }));
    }
    BOOST_CHECK(refusal({ 1.0F }) == drop_reason::queue_full);
    BOOST_REQUIRE(air.run(200, [&] { return air.radios[1].data.size() == 10; }));
    node.restart();
    air.run(10);
    BOOST_TEST(air.radios[1].data.size() + node.take_dropped().size() ==
               link_turns::queue_limit);
}

BOOST_AUTO_TEST_CASE(invited_bursts_fill_every_turn_and_outlast_their_link)
{
    for (const int lead : { 2, 15, 200 }) {
        network air = holders({ 0.0, 0.3 }, 4, 1, lead, 4, 9);
        node_controller& node = air.radios[0].node;
        BOOST_REQUIRE(!node.invite());
        int sent = 0;
        air.on_slot = [&](int /*index*/, const slot_plan& /*plan*/) {
            while (node.invite()) {
                node.send({ { gr_complex(sent++) }, {} });
            }
        };
        const auto& arrived = air.radios[1].data;
        BOOST_REQUIRE(air.run(20000, [&] { return arrived.size() == 10; }));
        air.run(300);
        BOOST_TEST(arrived.size() == 110);
        node.restart();
        BOOST_REQUIRE(air.run(1000, [&] { return !node.link(); }));
        BOOST_TEST(!node.invite());
        // Those that had been planned may be lost with the link, but none that waited.
        const int last = sent - 1;
        BOOST_REQUIRE(
            air.run(20000, [&] { return arrived.back()[0].real() > last + 2; }));
        BOOST_CHECK(arrived.end()[-5][0] == gr_complex(last - 1));
        BOOST_TEST(node.take_dropped().empty());

        node.restart();
        BOOST_REQUIRE(air.run(1000, [&] { return !node.link(); }));
        node.end_data();
        BOOST_TEST(node.complete());
        BOOST_CHECK(node.take_dropped().at(0).reason == drop_reason::no_link);
    }
}

BOOST_AUTO_TEST_CASE(a_search_does_not_begin_before_the_last_turn_is_over)
{
    for (int seed = 0; seed < 120; seed++) {
        network air = holders({ 0.0, seed / 120.0 }, 4, seed, 4, 4, 9);
        node_controller& node = air.radios[seed % 2].node;
        air.on_slot = [&](int /*index*/, const slot_plan& /*plan*/) {
            while (node.invite()) {
                node.send(
                    { std::vector<gr_complex>(air.settings.max_data_samples()), {} });
            }
        };
        BOOST_REQUIRE(air.run_until_paired(2000));
        air.run(30 + seed % 3);
        node.restart();
        air.run(30);
        std::int64_t free = 0;
        for (const slot_plan& plan : air.radios[seed % 2].plans) {
            const std::int64_t start = plan.start_sample + plan.beacon_start;
            BOOST_REQUIRE_MESSAGE(!plan.beacon || start >= free, "seed " << seed);
            free = plan.beacon ? start + plan.burst_samples() : free;
        }
    }
}

BOOST_AUTO_TEST_CASE(a_jammed_link_is_lost_in_the_stated_time_and_made_elsewhere)
{
    for (int seed = 0; seed < 90; seed++) {
        network air = holders(
            { 0.0, seed / 90.0 }, 4, seed, seed % 2 != 0 ? 2 : 15, 4, 1 + seed % 20);
        BOOST_REQUIRE(air.run_until_paired(2000));
        BOOST_REQUIRE(!air.run(2000, [&] { return !air.paired(0, 1); }));
        const std::uint32_t jammed = air.radios[0].node.link()->channel;
        air.gets_through = [&](int /*listener*/, const slot_plan& sent) {
            return sent.channel != jammed;
        };
        std::array<bool, 2> lost{};
        BOOST_REQUIRE(air.run(air.settings.link_timeout_slots() + 1, [&] {
            lost = { lost[0] || !air.radios[0].node.link(),
                     lost[1] || !air.radios[1].node.link() };
            return lost[0] && lost[1];
        }));
        BOOST_REQUIRE(air.run_until_paired(2000));
        BOOST_TEST(air.radios[0].node.link()->channel != jammed);
        exchange_data(air, 3);
    }
}

BOOST_AUTO_TEST_CASE(a_new_link_does_not_flap_on_beacons_planned_before_it)
{
    for (int seed = 0; seed < 600; seed++) {
        network air =
            holders({ 0.0, seed / 600.0 }, 2 + seed % 4, seed, 15 + seed % 2 * 30);
        BOOST_REQUIRE(air.run_until_paired(3000));
        BOOST_REQUIRE_MESSAGE(!air.run(400, [&] { return !air.paired(0, 1); }), seed);
    }
}

BOOST_AUTO_TEST_CASE(a_restart_of_one_node_leaves_the_link_of_the_other_up)
{
    for (int seed = 0; seed < 120; seed++) {
        network air = holders(
            { 0.0, seed / 120.0 }, 8, seed, seed % 2 != 0 ? 2 : 15, 4, seed % 3 * 30);
        BOOST_REQUIRE(air.run_until_paired(5000));
        air.run(100);
        node_controller& restarted = air.radios[seed % 4 / 2].node;
        const node_controller& other = air.radios[1 - seed % 4 / 2].node;
        restarted.restart();
        int changes = 0;
        bool was_linked = true;
        BOOST_REQUIRE(!air.run(1000, [&] {
            const bool is_linked = restarted.link().has_value();
            changes += std::exchange(was_linked, is_linked) != is_linked ? 1 : 0;
            return !other.link();
        }));
        BOOST_REQUIRE(changes == 2);
        exchange_data(air, 3);
    }
}

BOOST_AUTO_TEST_CASE(data_waits_until_the_peer_has_the_timing_too)
{
    for (int seed = 0; seed < 900; seed++) {
        network air = holders({ 0.0, seed / 900.0 },
                              4,
                              seed,
                              seed % 2 != 0 ? 2 : 15,
                              4,
                              std::array{ 0, 9, 150 }.at(seed % 3));
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        BOOST_REQUIRE(air.run_until_paired(5000));
        for (int round = 0; round < 4; round++) {
            exchange_data(air, 1);
            // Silences on both sides of each age at which a node's timing changes.
            air.run(50 + (seed * 7 + round * 97) % 300);
            if (seed % 5 < 2) {
                air.radios[seed % 5].node.restart();
                BOOST_REQUIRE(air.run(100, [&] { return !air.paired(0, 1); }));
                BOOST_REQUIRE(air.run_until_paired(5000));
            }
        }
        BOOST_REQUIRE(!data_overlaps(air));
    }
}

BOOST_AUTO_TEST_CASE(foreign_samples_never_take_the_place_of_a_burst)
{
    slot_plan plan;
    plan.beacon.emplace();
    const auto burst = [](float value) {
        return std::vector<gr_complex>(beacon_samples, value);
    };
    for (const std::size_t piece : { 1, 100, 804, 5000 }) {
        std::vector<gr_complex> stream;
        std::vector<burst_mark> marks;
        for (const std::uint64_t slot : { 0, 1, 3 }) {
            stream.insert(stream.end(), 1000 * slot, -1.0F);
            marks.push_back(
                { static_cast<std::int64_t>(stream.size()), slot, beacon_samples, 23 });
            stream.insert(stream.end(), beacon_samples, static_cast<float>(slot + 1));
        }
        burst_feed feed;
        for (std::size_t first = 0; first < stream.size(); first += piece) {
            const std::size_t count = std::min(piece, stream.size() - first);
            std::vector<burst_mark> within;
            for (burst_mark mark : marks) {
                mark.at -= static_cast<std::int64_t>(first);
                if (mark.at >= 0 && mark.at < static_cast<std::int64_t>(count)) {
                    within.push_back(mark);
                }
            }
            feed.add(&stream[first], count, within);
        }
        // The burst of slot 2 was lost on the way.
        for (const float value : { 1.0F, 2.0F, 0.0F, 4.0F }) {
            BOOST_REQUIRE(feed.has(plan));
            BOOST_CHECK(feed.take(plan) == burst(value));
            plan.slot++;
        }
        BOOST_TEST(!feed.has(plan));
        BOOST_TEST(feed.take_foreign() == 4000);
        plan.slot = 0;
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
