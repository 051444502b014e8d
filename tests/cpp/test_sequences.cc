// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/hopper.h"
#include "support.h"

#include <set>

namespace gr::rendezvous::test {
namespace {

//! The slot, from 1, in which two functions of time first give one channel.
template <class First, class Second>
std::uint64_t first_meeting(First first, Second second)
{
    std::uint64_t t = 0;
    while (t < 10000 && (first(t) == idle || first(t) != second(t))) {
        t++;
    }
    return t + 1;
}

//! Over every pair of parameters and every lead, with the later node \p into its round.
std::uint64_t worst_jump_stay(std::uint64_t m, std::uint64_t into)
{
    const jump_stay_sequence js{ m };
    const std::uint64_t choices = js.prime * m;
    std::uint64_t worst = 0;
    for (std::uint64_t pair = 0; pair < choices * choices; pair++) {
        const std::uint64_t a = pair % choices;
        const std::uint64_t b = pair / choices;
        // Leads of m rounds or more repeat these with another i.
        for (std::uint64_t ahead = 0; ahead < m * js.round_slots(); ahead++) {
            worst = std::max(
                worst,
                first_meeting(
                    [&](auto t) { return js.at(t + ahead, a / m + 1, a % m + 1); },
                    [&](auto t) { return js.at(t + into, b / m + 1, b % m + 1); }));
        }
    }
    return worst;
}

} // namespace

BOOST_AUTO_TEST_SUITE(sequences_suite)

BOOST_AUTO_TEST_CASE(the_sequences_begin_as_worked_by_hand)
{
    const auto opening = [](int slots, auto at) {
        std::string text;
        for (int t = 0; t < slots; t++) {
            text += at(t) == idle ? "-" : std::to_string(at(t));
        }
        return text;
    };
    // M = 4, P = 5, i = 2, r = 3: j runs 2 5 3 1 4 twice, stays at 3, and then r = 4.
    BOOST_TEST(opening(20, [](int t) { return jump_stay_sequence{ 4 }.at(t, 2, 3); }) ==
               "10203102032222210032");
    BOOST_TEST(opening(6, [](int t) {
                   return modular_clock_sequence{ 4 }.at(t, 1, 2);
               }) == "302013");
    BOOST_TEST(opening(9, [](int t) { return drseq_sequence{ 3 }.at(t); }) ==
               "012-21001");
    BOOST_TEST(jump_stay_sequence{ 5 }.prime == 7U);
    BOOST_TEST(modular_clock_sequence{ 5 }.prime == 5U);
}

BOOST_AUTO_TEST_CASE(jump_stay_meets_within_3p_from_the_later_node_s_start)
{
    for (std::uint64_t m = 1; m <= 10; m++) {
        BOOST_TEST(worst_jump_stay(m, 0) <= jump_stay_sequence{ m }.round_slots());
    }
    std::uint64_t worst = 0;
    for (std::uint64_t into = 1; into < 15; into++) {
        worst = std::max(worst, worst_jump_stay(4, into));
    }
    BOOST_TEST(worst > 15U);
}

BOOST_AUTO_TEST_CASE(two_modular_clock_rates_meet_within_p)
{
    for (std::uint64_t m = 2; m <= 12; m++) {
        const modular_clock_sequence clock{ m };
        const std::uint64_t p = clock.prime;
        std::uint64_t worst = 0;
        for (std::uint64_t k = 0; k < p * p * p * p; k++) {
            const std::uint64_t first_rate = k % p;
            const std::uint64_t second_rate = k / p % p;
            for (std::uint64_t ahead = 0; ahead < p && first_rate != second_rate;
                 ahead++) {
                worst = std::max(
                    worst,
                    first_meeting(
                        [&](auto t) {
                            return clock.at(t + ahead, k / p / p % p, first_rate);
                        },
                        [&](auto t) { return clock.at(t, k / p / p / p, second_rate); }));
            }
        }
        BOOST_TEST(worst == p);
    }
}

BOOST_AUTO_TEST_CASE(drseq_meets_within_2m_plus_1)
{
    for (std::uint64_t m = 1; m <= 40; m++) {
        const drseq_sequence drseq{ m };
        for (std::uint64_t ahead = 0; ahead < drseq.period(); ahead++) {
            BOOST_TEST(first_meeting([&](auto t) { return drseq.at(t + ahead); },
                                     [&](auto t) { return drseq.at(t); }) <= 2 * m + 1);
        }
    }
}

BOOST_AUTO_TEST_CASE(only_the_earlier_node_is_ahead_and_by_any_amount)
{
    const policy steps = policy::sequence(6, { 5, 3, 0, 1, 2 });
    hopper earlier(steps, {}, true);
    hopper later(steps, {}, false);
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
        hopper hops(some, {}, true);
        std::vector<int> visits(9);
        for (int trial = 0; trial < trials; trial++) {
            visits.at(hops.at(trial, 3).channel)++;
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
