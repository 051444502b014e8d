// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/state_process.h"
#include "plain_ettr.h"
#include "random_cases.h"
#include "support.h"

#include <gnuradio/rendezvous/bounds.h>
#include <gnuradio/rendezvous/ttr_distribution.h>
#include <boost/math/distributions/binomial.hpp>

namespace gr::rendezvous::test {
namespace {

matrix random_rows(random_cases& random, int count, int states)
{
    matrix rows;
    for (int i = 0; i < count; i++) {
        rows.push_back(random.distribution(states));
    }
    return rows;
}

//! A chain that takes \p moves with probability \p rate, and otherwise stays.
matrix lazy(matrix moves, double rate)
{
    for (std::size_t x = 0; x < moves.size(); x++) {
        for (double& p : moves[x]) {
            p *= rate;
        }
        moves[x][x] += 1.0 - rate;
    }
    return moves;
}

} // namespace

BOOST_AUTO_TEST_SUITE(general_models_suite)

BOOST_AUTO_TEST_CASE(more_states_match_enumeration)
{
    random_cases random(2);
    for (int round = 0; round < 24; round++) {
        const int n = random.whole(2, 4);
        const int states = n == 4 ? 3 : random.whole(3, 5);
        auto r = random.each_between(states, 0.1, 1.0);
        r[0] = 1e-4;
        const policy hopping =
            round % 2 == 0 ? policy(random.distribution(n)) : policy::uniform(n);
        const double rate = std::array{ 1.0, 0.1, 1e-4 }.at(round % 3);
        std::vector<matrix> chains(round % 2 == 0 ? n : 1);
        for (matrix& chain : chains) {
            chain = lazy(random_rows(random, states, states), rate);
        }
        for (const auto& model :
             { channel_model::independent(
                   dynamics::slow, n, random_rows(random, n, states), r),
               channel_model::independent(
                   dynamics::fast, n, random_rows(random, n, states), r),
               channel_model::markov_chains(n, chains, r) }) {
            check_against_enumeration(model, hopping, hopping);
        }
    }
}

BOOST_AUTO_TEST_CASE(periodic_and_transient_states_are_handled)
{
    const policy hopping({ 0.6, 0.4 });
    const matrix cycle{ { 0, 1, 0 }, { 0, 0, 1 }, { 1, 0, 0 } };
    const matrix leaks{ { 0.5, 0.5, 0 }, { 0, 0.9, 0.1 }, { 0, 0.3, 0.7 } };
    const auto model = channel_model::markov_chains(2, { cycle, leaks }, { 0, 0.1, 1 });
    check_against_enumeration(model, hopping, hopping);
    BOOST_TEST(model.state_probs()[1][0] == 0.0);
    BOOST_CHECK(close(model.state_probs()[1][1], 0.75, 1e-15));
    check_against_enumeration(
        channel_model::markov(2, { 0.5 }, { -1 }, { 0, 1 }), hopping, hopping);
    BOOST_TEST(rejected([] {
                   channel_model::markov_chains(2, { { { 1, 0 }, { 0, 1 } } }, { 0, 1 });
               }) == "transitions");
}

BOOST_AUTO_TEST_CASE(the_three_ways_to_give_a_chain_agree)
{
    const std::vector<double> r{ 0.01, 1 };
    const policy hopping({ 0.5, 0.3, 0.2 });
    const double expected =
        ttr_distribution(channel_model::markov(3, { 0.75 }, { 0.6 }, r), hopping).mean();
    for (const auto& model :
         { channel_model::markov_p11_p00(3, { 0.9 }, { 0.7, 0.7, 0.7 }, r),
           channel_model::markov_chains(3, { { { 0.7, 0.3 }, { 0.1, 0.9 } } }, r) }) {
        BOOST_CHECK(close(ttr_distribution(model, hopping).mean(), expected, 1e-12));
    }
}

BOOST_AUTO_TEST_CASE(the_slow_model_is_exact_for_4096_channels)
{
    for (const int n : { 2, 64, 4096 }) {
        for (const double rho : { 0.001, 0.5 }) {
            constexpr double r0 = 1e-12;
            long double expected = 0.0L;
            for (int good = 0; good <= n; good++) {
                expected +=
                    pdf(boost::math::binomial_distribution<long double>(n, rho), good) *
                    n * n / (good + (n - good) * r0);
            }
            // Nudging each p apart defeats the grouping, and moves the ETTR by 1e-18.
            auto p = policy::uniform(n).p();
            for (int i = 0; i < n; i++) {
                p[i] *= 1.0 + 1e-9 * (i - (n - 1) / 2.0) / n;
            }
            const auto model = channel_model::slow(n, { rho }, { r0, 1 });
            for (const policy& hopping : { policy::uniform(n), policy(p) }) {
                BOOST_CHECK(close(ttr_distribution(model, hopping).mean(),
                                  static_cast<double>(expected),
                                  1e-10));
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(twenty_distinct_markov_channels_are_exact)
{
    // Channels that differ by 1e-12 do not lump, but have the ETTR of ones that do.
    std::vector<double> rho(20, 0.2);
    std::vector<double> p(20, 0.02);
    std::fill_n(p.begin(), 5, 0.14);
    const std::vector<double> r{ 0.001, 1 };
    const ttr_distribution lumped(channel_model::markov(20, rho, { 0.99999 }, r),
                                  policy(p));
    for (std::size_t i = 0; i < rho.size(); i++) {
        rho[i] += 1e-13 * static_cast<double>(i);
    }
    const ttr_distribution distinct(channel_model::markov(20, rho, { 0.99999 }, r),
                                    policy(p));
    BOOST_TEST(distinct.exact());
    BOOST_CHECK(close(distinct.mean(), lumped.mean(), 1e-9));
    BOOST_CHECK(close(distinct.survival(500), lumped.survival(500), 1e-8));
}

BOOST_AUTO_TEST_CASE(hundreds_of_channels_in_three_groups_are_exact)
{
    std::vector<double> rho(300, 0.02);
    std::fill_n(rho.begin(), 200, 0.05);
    std::fill_n(rho.begin(), 100, 0.1);
    const auto at = [&](double omega) {
        return channel_model::markov(300, rho, { omega }, { 0.001, 1 });
    };
    const policy uniform = policy::uniform(300);
    const auto [fast, slow] = ettr_limits(at(0.5), uniform);
    const ttr_distribution nearly_slow(at(1 - 1e-12), uniform);
    BOOST_TEST(nearly_slow.exact());
    BOOST_CHECK(close(nearly_slow.mean(), slow, 1e-7));
    BOOST_CHECK(close(ttr_distribution(at(0), uniform).mean(), fast, 1e-10));
}

BOOST_AUTO_TEST_CASE(a_model_too_large_to_solve_is_estimated_within_its_error)
{
    std::vector<double> rho(40, 0.1);
    const auto at = [&] {
        return channel_model::markov(40, rho, { 0.999 }, { 0.01, 0.7 });
    };
    const ttr_distribution exact(at(), policy::uniform(40));
    for (std::size_t i = 0; i < rho.size(); i++) {
        rho[i] += 1e-13 * static_cast<double>(i);
    }
    const ttr_distribution estimate(at(), policy::uniform(40));
    BOOST_TEST(exact.exact());
    BOOST_TEST(!estimate.exact());
    BOOST_TEST(std::abs(estimate.mean() - exact.mean()) <
               sigmas * estimate.standard_error());
    BOOST_TEST(estimate.standard_error() < 0.005 * exact.mean());
}

BOOST_AUTO_TEST_CASE(a_mixture_equals_its_joint_table)
{
    const std::vector<double> r{ 0.01, 0.9 };
    state_table states;
    std::vector<double> probs;
    for (int bits = 0; bits < 8; bits++) {
        states.push_back({ bits % 2, bits / 2 % 2, bits / 4 });
        const int good = __builtin_popcount(bits);
        probs.push_back(0.3 * std::pow(0.1, good) * std::pow(0.9, 3 - good) +
                        0.7 * std::pow(0.8, good) * std::pow(0.2, 3 - good));
    }
    const auto mixed = channel_model::mixture(
        { channel_model::slow(3, { 0.1 }, r), channel_model::slow(3, { 0.8 }, r) },
        { 0.3, 0.7 });
    const auto table = channel_model::joint(dynamics::slow, states, probs, r);
    const policy hopping({ 0.5, 0.3, 0.2 });
    for (const dynamics kind : { dynamics::slow, dynamics::fast }) {
        const ttr_distribution a(mixed.with_dynamics(kind), hopping);
        const ttr_distribution b(table.with_dynamics(kind), hopping);
        BOOST_CHECK(close(a.mean(), b.mean(), 1e-12));
        BOOST_CHECK(close(a.variance(), b.variance(), 1e-12));
        BOOST_CHECK(close(a.survival(9), b.survival(9), 1e-12));
    }
    BOOST_CHECK(close(
        *bounds(table).majorization_lower, *bounds(mixed).majorization_lower, 1e-12));
}

BOOST_AUTO_TEST_CASE(a_trace_matches_the_sum_over_its_starts)
{
    random_cases random(3);
    state_table states(23);
    for (auto& row : states) {
        row = { random.whole(0, 2), random.whole(0, 1) };
    }
    const std::vector<double> r{ 0, 0.2, 1 };
    for (const policy& hopping : { policy({ 0.3, 0.7 }), policy({ 1, 0 }) }) {
        const std::array weights{ std::pow(hopping.p()[0], 2),
                                  std::pow(hopping.p()[1], 2) };
        const ttr_distribution ttr(channel_model::trace(states, r), hopping);
        std::vector<double> unmet(states.size(), 1.0 / 23);
        std::pair<double, double> sums;
        for (std::size_t t = 0; t < 2000; t++) {
            const double survival = std::accumulate(unmet.begin(), unmet.end(), 0.0);
            BOOST_REQUIRE(std::abs(ttr.survival(t) - survival) < 1e-13);
            sums.first += survival;
            sums.second += static_cast<double>(2 * t + 1) * survival;
            for (std::size_t start = 0; start < states.size(); start++) {
                const auto& row = states[(start + t) % states.size()];
                unmet[start] *= 1.0 - weights[0] * r[row[0]] - weights[1] * r[row[1]];
            }
        }
        BOOST_CHECK(close(ttr.mean(), sums.first, 1e-12));
        BOOST_CHECK(close(ttr.variance(), sums.second - sums.first * sums.first, 1e-11));
    }
}

BOOST_AUTO_TEST_CASE(fitting_recovers_the_chain_that_made_the_trace)
{
    constexpr int slots = 100000;
    const std::vector<double> r{ 0, 1 };
    const auto truth = channel_model::markov(3, { 0.3, 0.8, 1.0 }, { 0.9, -0.1, 0.0 }, r);
    state_table states(slots, std::vector<int>(3));
    state_process process(truth, 1);
    for (int i = 0; i < 3; i++) {
        for (int t = 0; t < slots; t++) {
            states[t][i] = static_cast<int>(process.state(0, i, t));
        }
    }
    const auto fitted = channel_model::fit_markov(states, r);
    for (int i = 0; i < 3; i++) {
        const double visits = fitted.state_probs()[i][1] * slots;
        BOOST_CHECK(fits_binomial(data_of(fitted).transitions[i][1][0] * visits,
                                  visits,
                                  data_of(truth).transitions[i][1][0]));
        BOOST_CHECK(close(
            fitted.mean_r()[i], channel_model::trace(states, r).mean_r()[i], 1e-12));
    }
}

BOOST_AUTO_TEST_CASE(bad_tables_name_the_parameter)
{
    using m = channel_model;
    BOOST_TEST(rejected([] { m::trace({ { 0, 1 }, { 0 } }, { 0, 1 }); }) == "trace");
    BOOST_TEST(rejected([] { m::trace({ { 0, 2 } }, { 0, 1 }); }) == "trace");
    BOOST_TEST(rejected([] { m::trace({}, { 0, 1 }); }) == "trace");
    BOOST_TEST(rejected([] {
                   m::joint(dynamics::slow, { { 0, 1 } }, { 0.5 }, { 0, 1 });
               }) == "joint");
    BOOST_TEST(rejected([] {
                   m::independent(dynamics::slow, 2, { { 0.5, 0.5 } }, { 0, 0.5, 1 });
               }) == "state_probs");
    BOOST_TEST(rejected([] {
                   m::mixture(
                       { m::slow(2, { 0.5 }, { 0, 1 }), m::slow(3, { 0.5 }, { 0, 1 }) },
                       { 0.5, 0.5 });
               }) == "mixture");
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
