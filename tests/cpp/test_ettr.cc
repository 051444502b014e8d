// SPDX-License-Identifier: GPL-3.0-or-later
#include "plain_ettr.h"
#include "random_cases.h"
#include "support.h"

#include <gnuradio/rendezvous/ttr_distribution.h>

namespace gr::rendezvous::test {

BOOST_AUTO_TEST_SUITE(ettr_suite)

BOOST_AUTO_TEST_CASE(matches_the_reference_values)
{
    for (const csv_row& row : read_table("ettr.csv")) {
        const policy hopping(numbers(row.at("p")));
        const auto n = static_cast<std::int64_t>(hopping.channels());
        const auto rho = numbers(row.at("rho"));
        const auto r = numbers(row.at("r"));
        const auto model =
            row.at("model") == "markov"
                ? channel_model::markov(n, rho, numbers(row.at("omega")), r)
            : row.at("model") == "fast" ? channel_model::fast(n, rho, r)
                                        : channel_model::slow(n, rho, r);
        BOOST_CHECK(close(
            ttr_distribution(model, hopping).mean(), std::stod(row.at("ettr")), 1e-10));
    }
}

BOOST_AUTO_TEST_CASE(two_state_distributions_match_enumeration)
{
    random_cases random(1);
    for (int round = 0; round < 30; round++) {
        const int n = random.whole(2, 6);
        const auto rho = random.each_between(n, 0.3, 0.7);
        const auto r = random.two_r();
        const policy a(random.distribution(n));
        const policy b(random.distribution(n));
        auto omega = random.each_between(n, -0.4, 1.0);
        omega[0] = std::array{ 0.99999, 1.0, 0.0 }.at(round % 3);
        check_against_enumeration(channel_model::fast(n, rho, r), a, b);
        check_against_enumeration(channel_model::slow(n, rho, r), a, b);
        check_against_enumeration(channel_model::markov(n, rho, omega, r), a, b);
        check_against_enumeration(channel_model::markov(n, rho, { 0.99999 }, r), a, b);
    }
}

BOOST_AUTO_TEST_CASE(equal_channels_lump_without_loss)
{
    const policy two_groups({ 0.2, 0.2, 0.2, 0.1, 0.1, 0.1, 0.1, 0.0 });
    for (const double omega : { -0.3, 0.5, 0.999 }) {
        check_against_enumeration(
            channel_model::markov(8, { 0.3 }, { omega }, { 0.001, 0.9 }),
            two_groups,
            two_groups);
    }
}

BOOST_AUTO_TEST_CASE(the_far_tail_of_the_slow_model_is_right)
{
    const ttr_distribution ttr(channel_model::slow(2, { 0.5 }, { 1e-12, 1 }),
                               policy({ 1, 0 }));
    for (const double slots : { 1e6, 1e12, 5e12 }) {
        BOOST_CHECK(close(ttr.survival(static_cast<std::uint64_t>(slots)),
                          0.5 * std::exp(slots * std::log1p(-1e-12)),
                          1e-10));
    }
}

BOOST_AUTO_TEST_CASE(a_tiny_chance_keeps_its_precision_in_the_markov_model)
{
    // With omega 0 the chain is the fast model, whose ETTR is a closed form.
    const std::vector<double> r{ 1e-13, 1e-11 };
    const policy hopping({ 0.5, 0.3, 0.2 });
    BOOST_CHECK(close(
        ttr_distribution(channel_model::markov(3, { 0.4 }, { 0 }, r), hopping).mean(),
        ttr_distribution(channel_model::fast(3, { 0.4 }, r), hopping).mean(),
        1e-9));
}

BOOST_AUTO_TEST_CASE(r0_of_zero_is_infinite_only_where_a_trial_can_be_stuck)
{
    const std::vector<double> r{ 0, 1 };
    const auto mean = [](const channel_model& model, const std::vector<double>& p) {
        return ttr_distribution(model, policy(p)).mean();
    };
    BOOST_TEST(std::isinf(mean(channel_model::slow(2, { 0.9 }, r), { 0.5, 0.5 })));
    BOOST_TEST(
        std::isinf(mean(channel_model::markov(2, { 0.9 }, { 1 }, r), { 0.5, 0.5 })));
    BOOST_TEST(std::isinf(mean(channel_model::fast(2, { 0 }, r), { 0.5, 0.5 })));
    BOOST_TEST(std::isinf(mean(channel_model::slow(2, { 1, 0.5 }, r), { 0, 1 })));
    BOOST_CHECK(
        close(mean(channel_model::slow(2, { 1, 0.5 }, r), { 0.5, 0.5 }), 3.0, 1e-12));
    BOOST_CHECK(close(mean(channel_model::fast(2, { 0.5 }, r), { 1, 0 }), 2.0, 1e-12));
    // Half start good; the rest wait a mean of 1 / (rho (1 - omega)) slots.
    BOOST_CHECK(close(
        mean(channel_model::markov(2, { 0.5 }, { 0.9 }, r), { 1, 0 }), 11.0, 1e-12));
    // The all-bad case has probability 1e-4096, which no double can hold.
    BOOST_TEST(std::isinf(
        mean(channel_model::slow(4096, { 0.9 }, r), policy::uniform(4096).p())));

    const ttr_distribution stuck(channel_model::slow(2, { 0.5 }, r), policy::uniform(2));
    BOOST_TEST(stuck.never_meet() == 0.25);
    BOOST_CHECK(close(stuck.survival(100000), 0.25, 1e-12));
    BOOST_TEST(std::isinf(stuck.quantile(0.8)));
}

BOOST_AUTO_TEST_CASE(a_quantile_is_the_first_slot_that_reaches_it)
{
    const ttr_distribution coin(channel_model::fast(2, { 0.5 }, { 0, 1 }),
                                policy({ 1, 0 }));
    BOOST_TEST(coin.quantile(0.5) == 1.0);
    BOOST_TEST(coin.quantile(0.75) == 2.0);
    BOOST_TEST(coin.quantile(0.99) == 7.0);
    BOOST_TEST(rejected([&] { coin.quantile(1.0); }) == "q");
}

BOOST_AUTO_TEST_CASE(a_sure_meeting_takes_one_slot)
{
    for (const auto& model : { channel_model::fast(2, { 1 }, { 0, 1 }),
                               channel_model::slow(2, { 0.5 }, { 1, 1 }),
                               channel_model::markov(2, { 1 }, { 0.5 }, { 0, 1 }) }) {
        const ttr_distribution ttr(model, policy({ 1, 0 }));
        BOOST_CHECK(close(ttr.mean(), 1.0, 1e-13));
        BOOST_TEST(ttr.survival(1) < 1e-14);
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
