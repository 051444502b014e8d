// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/hopper.h"
#include "hopping/primes.h"
#include "sequence_support.h"
#include "support.h"

namespace gr::rendezvous::test {

BOOST_AUTO_TEST_SUITE(sequences_suite)

BOOST_AUTO_TEST_CASE(jump_stay_can_exceed_3p_with_both_nodes_in_mid_round)
{
    std::size_t worst = 0;
    const hops earlier = play(policy::jump_stay(4), 600, { { 0, 0 } });
    for (std::size_t ahead = 0; ahead < 300; ahead++) {
        for (std::size_t into = 1; into < 300; into++) {
            worst = std::max(worst, first_meeting(earlier, ahead, earlier, into));
        }
    }
    BOOST_TEST(worst > 15U);
}

BOOST_AUTO_TEST_CASE(five_channels_have_the_prime_7_in_jump_stay_and_5_in_the_clock)
{
    const auto period = [](const policy& hopping) {
        algorithm_host host(hopping, {}, 0);
        host.start(0);
        return host.period();
    };
    BOOST_TEST(period(policy::jump_stay(5)) == 3U * 7 * 5 * 7);
    BOOST_TEST(period(policy::modular_clock(5)) == 2U * 5);
}

BOOST_AUTO_TEST_CASE(two_modular_clock_rates_meet_within_p)
{
    for (int channels = 2; channels <= 12; channels++) {
        const std::size_t p = first_prime_from(channels);
        // The rounds of a clock on p channels show its rate, and take the same draws.
        std::map<std::array<std::int64_t, 2>, hops> rounds;
        for (std::uint64_t trial = 0; rounds.size() < p * p; trial++) {
            const auto n = static_cast<std::int64_t>(p);
            const hops whole = play(policy::modular_clock(n), 2, {}, 1, trial);
            rounds[{ (whole[1] - whole[0] + n) % n, whole[0] }] =
                play(policy::modular_clock(channels), 2 * p, {}, 1, trial);
        }
        if (channels == 4) { // worked by hand, from a start of 1 at the rate 2
            BOOST_CHECK((rounds.at({ 2, 3 }) == hops{ 3, 0, 2, 0, 1, 3, 0, 2, 0, 1 }));
        }
        std::size_t worst = 0;
        for (const auto& [own, first] : rounds) {
            for (const auto& [other, second] : rounds) {
                for (std::size_t ahead = 0; ahead < p && own[0] != other[0]; ahead++) {
                    const std::size_t met = first_meeting(first, ahead, second);
                    worst = std::max(worst, met > 0 ? met : 2 * p);
                }
            }
        }
        BOOST_TEST(worst == p);
    }
}

BOOST_AUTO_TEST_CASE(only_the_earlier_node_is_ahead_and_by_any_amount)
{
    const policy steps = policy::sequence(6, { 5, 3, 0, 1, 2 });
    hopper earlier(steps, {}, 0, true);
    hopper later(steps, {}, 1, false);
    std::map<std::uint32_t, int> first_channels;
    for (int trial = 0; trial < 5000; trial++) {
        BOOST_REQUIRE(later.at(trial, 0).channel == 5 && later.at(trial, 6).channel == 3);
        first_channels[earlier.at(trial, 0).channel]++;
    }
    BOOST_TEST(first_channels.size() == 5U);
    BOOST_CHECK(fits_binomial(first_channels[0], 5000, 0.2));
}

BOOST_AUTO_TEST_CASE(a_restricted_policy_visits_just_its_channels_in_the_shares_it_states)
{
    constexpr int trials = 20000;
    for (const policy& whole :
         { policy::jump_stay(9), policy::modular_clock(9), policy::uniform(9) }) {
        const policy some = whole.restricted_to({ 7, 2, 4, 8 });
        hopper node(some, {}, 0, true);
        std::vector<int> visits(9);
        for (int trial = 0; trial < trials; trial++) {
            visits.at(node.at(trial, 3).channel)++;
        }
        for (int channel = 0; channel < 9; channel++) {
            BOOST_CHECK(fits_binomial(visits[channel], trials, some.p()[channel]));
        }
        BOOST_TEST(std::count(some.p().begin(), some.p().end(), 0.0) == 5);
    }
    BOOST_TEST(rejected([] { policy::drseq(4).restricted_to({ 4 }); }) == "available");
    BOOST_TEST(rejected([] { policy::sequence(4, { -1 }); }) == "sequence");
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
