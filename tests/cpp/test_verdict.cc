// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/binomial.h"
#include "analysis/judge.h"
#include "analysis/score_test.h"
#include "analysis/shape_test.h"
#include "support.h"

#include <boost/math/distributions/binomial.hpp>
#include <random>

namespace gr::rendezvous::test {
namespace {

struct slow_case {
    double rho;
    std::vector<double> r;

    static constexpr int channels = 4;

    forecast predicted(std::uint64_t max_slots) const
    {
        const auto model = channel_model::slow(channels, { rho }, r);
        const policy uniform = policy::uniform(channels);
        forecast made{ { model, uniform } };
        made.family = std::make_shared<rate_family>(
            model, meeting_weights(model, uniform, 1.0), max_slots);
        return made;
    }

    //! Draws the states and then a geometric TTR, with none of the product's code.
    ttr_tally draw(unsigned seed, int trials, std::uint64_t max_slots) const
    {
        std::mt19937_64 engine(seed);
        std::uniform_real_distribution<double> unit;
        ttr_tally tally;
        for (int trial = 0; trial < trials; trial++) {
            double chance = 0.0;
            for (int i = 0; i < channels; i++) {
                chance += r[unit(engine) < rho ? 1 : 0] / (channels * channels);
            }
            const double ttr =
                1.0 + std::floor(std::log(unit(engine)) / std::log1p(-chance));
            tally.add(chance > 0.0 && ttr <= static_cast<double>(max_slots)
                          ? std::optional(static_cast<std::uint64_t>(ttr))
                          : std::nullopt);
        }
        return tally;
    }
};

} // namespace

BOOST_AUTO_TEST_SUITE(verdict_suite)

BOOST_AUTO_TEST_CASE(the_level_and_the_interval_hold_on_a_heavy_tail)
{
    const slow_case heavy{ 0.9, { 0.001, 1 } };
    constexpr int runs = 20000;
    constexpr std::uint64_t max_slots = 1000000;
    const judge referee(heavy.predicted(max_slots), max_slots);
    int false_alarms = 0;
    int covered = 0;
    for (int seed = 0; seed < runs; seed++) {
        const summary result = referee.assess(heavy.draw(seed, 1000, max_slots));
        false_alarms += result.verdict == verdict::agrees ? 0 : 1;
        covered += (*result.ci95)[0] <= *result.ettr && *result.ettr <= (*result.ci95)[1]
                       ? 1
                       : 0;
    }
    BOOST_TEST_MESSAGE(false_alarms << " false alarms, " << covered << " covered");
    BOOST_TEST(false_alarms <=
               quantile(boost::math::binomial(runs, verdict_level), 0.99));
    BOOST_TEST(covered >= quantile(boost::math::binomial(runs, 0.95), 0.01));
}

BOOST_AUTO_TEST_CASE(an_r_that_is_a_fifth_off_disagrees)
{
    const slow_case high{ 0.9, { 0.001, 1 } };
    const slow_case low{ 0.9, { 0.0008, 0.8 } };
    for (int seed = 0; seed < 50; seed++) {
        BOOST_CHECK(judge(high.predicted(100000), 100000)
                        .assess(low.draw(seed, 2000, 100000))
                        .verdict == verdict::disagrees);
        BOOST_CHECK(judge(low.predicted(100000), 100000)
                        .assess(high.draw(seed, 2000, 100000))
                        .verdict == verdict::disagrees);
    }
}

BOOST_AUTO_TEST_CASE(four_hundred_trials_catch_an_r_that_is_a_fifth_low)
{
    constexpr int runs = 2000;
    const judge referee(slow_case{ 0.8, { 0.01, 1 } }.predicted(10000), 10000);
    const slow_case truth{ 0.8, { 0.008, 0.8 } };
    int caught = 0;
    for (int seed = 0; seed < runs; seed++) {
        caught +=
            referee.assess(truth.draw(seed, 400, 10000)).verdict == verdict::disagrees
                ? 1
                : 0;
    }
    BOOST_TEST_MESSAGE(caught << " of " << runs << " caught");
    BOOST_TEST(caught >= 0.8 * runs);
}

BOOST_AUTO_TEST_CASE(a_wrong_shape_is_caught_as_often_as_by_the_shape_s_tests_alone)
{
    // These meet at about the predicted rate.
    constexpr int runs = 1500;
    forecast predicted = slow_case{ 0.8, { 0.01, 1 } }.predicted(10000);
    const judge both(predicted, 10000);
    predicted.family.reset();
    const judge shape_alone(predicted, 10000);
    for (const slow_case& truth :
         { slow_case{ 0.5, { 0.05, 1.9 } }, slow_case{ 1.0, { 0.0, 0.72 } } }) {
        std::array<int, 2> caught{};
        for (int seed = 0; seed < runs; seed++) {
            const ttr_tally tally = truth.draw(seed, truth.rho < 1 ? 250 : 2500, 10000);
            caught[0] += both.assess(tally).verdict == verdict::disagrees ? 1 : 0;
            caught[1] += shape_alone.assess(tally).verdict == verdict::disagrees ? 1 : 0;
        }
        BOOST_TEST_MESSAGE(caught[0] << " and " << caught[1] << " caught");
        BOOST_TEST((caught[1] > runs / 10 && caught[1] < runs * 9 / 10));
        BOOST_TEST(caught[0] >= caught[1] - runs / 50);
    }
}

BOOST_AUTO_TEST_CASE(the_factor_s_interval_covers_it_with_censoring_and_heavy_tails)
{
    struct setting {
        slow_case model;
        double factor;
        int trials;
        std::uint64_t max_slots;
    };
    constexpr int runs = 2000;
    for (const auto& [model, factor, trials, max_slots] :
         { setting{ { 0.8, { 0.01, 1 } }, 0.8, 60, 10000 },
           { { 0.3, { 0.0001, 1 } }, 1.3, 200, 1000000 },
           { { 0.5, { 0, 1 } }, 1.0, 200, 4 },
           { { 0.8, { 0.01, 1 } }, 0.03, 100, 300 },
           { { 0.8, { 0.01, 1 } }, 0.93, 3000, 10000 },
           // Near a factor of 1, these look like bad states, and like none at all.
           { { 0.3, { 0.01, 1 } }, 0.01, 100, 10000 },
           { { 1.0, { 0, 1 } }, 0.001, 100, 100000 } }) {
        const auto family = model.predicted(max_slots).family;
        const slow_case truth{ model.rho, { factor * model.r[0], factor * model.r[1] } };
        int covered = 0;
        for (int seed = 0; seed < runs; seed++) {
            const auto [low, high] =
                family->estimate(truth.draw(seed, trials, max_slots))->interval;
            covered += low <= factor && factor <= high ? 1 : 0;
        }
        BOOST_TEST_MESSAGE(covered << " of " << runs << " covered");
        BOOST_CHECK(fits_binomial(covered, runs, 0.95));
    }
}

BOOST_AUTO_TEST_CASE(the_factor_has_its_closed_form_at_the_extremes)
{
    const auto sure = channel_model::fast(2, { 1 }, { 1, 1 });
    const rate_family family(sure, { 1, 0 }, 1000);
    ttr_tally at_once;
    ttr_tally never;
    for (int trial = 0; trial < 100; trial++) {
        at_once.add(1);
        never.add(std::nullopt);
    }
    const double drop = 1.959964 * 1.959964 / 2;
    const factor_estimate top = family.estimate(at_once).value();
    BOOST_TEST((top.factor == 1.0 && top.interval[1] == 1.0));
    BOOST_CHECK(close(top.interval[0], std::exp(-drop / 100), 1e-6));
    const factor_estimate bottom = family.estimate(never).value();
    BOOST_TEST(bottom.factor == 0.0);
    BOOST_CHECK(close(bottom.interval[1], drop / 1e5, 1e-4));
    BOOST_TEST(!rate_family(sure, { 0, 0 }, 1000).estimate(never));
}

BOOST_AUTO_TEST_CASE(a_markov_model_bounds_the_factor_when_no_trial_has_met)
{
    // So seldom a meeting has the chance of the mean r in each slot.
    const auto model = channel_model::markov(3, { 0.5 }, { 0.8 }, { 0.2, 1 });
    ttr_tally never;
    for (int trial = 0; trial < 10000; trial++) {
        never.add(std::nullopt);
    }
    const auto found =
        rate_family(model, { 0.25, 0.09, 0.04 }, 6).estimate(never).value();
    BOOST_CHECK(close(found.interval[1], z_95 * z_95 / 2 / (6e4 * 0.38 * 0.6), 1e-3));
}

BOOST_AUTO_TEST_CASE(the_two_tests_have_their_exact_p_values)
{
    // With two bins the sum of the scores is a binomial count.
    for (const double trials : { 40.0, 5000.0, 1e7 }) {
        const double count = std::round(0.3 * trials + 3.5 * std::sqrt(0.21 * trials));
        BOOST_CHECK(
            close(score_test({ count, trials - count }, { 0.3, 0.7 }, { 0.1, -0.1 }),
                  binomial_test(static_cast<std::uint64_t>(count),
                                static_cast<std::uint64_t>(trials),
                                { 0.3, 0.3 }),
                  1e-4));
    }
    constexpr int trials = 60;
    constexpr double least_p = 1e-3;
    double failing = 0.0;
    for (int first = 0; first <= trials; first++) {
        for (int second = 0; second <= first; second++) {
            if (std::min(binomial_test(first, trials, { 0.6, 0.6 }),
                         binomial_test(second, trials, { 0.45, 0.45 })) <= least_p) {
                failing += pdf(boost::math::binomial(trials, 0.6), first) *
                           pdf(boost::math::binomial(first, 0.75), second);
            }
        }
    }
    BOOST_CHECK(close(shape_test({ 0.6, 0.45 }, trials, least_p), failing, 1e-5));
}

BOOST_AUTO_TEST_CASE(the_right_mean_with_the_wrong_shape_disagrees)
{
    const judge referee(
        forecast{ { channel_model::fast(2, { 0.25 }, { 0, 1 }), policy({ 1, 0 }) } },
        1000);
    ttr_tally always_four;
    for (int trial = 0; trial < 500; trial++) {
        always_four.add(4);
    }
    const summary result = referee.assess(always_four);
    BOOST_TEST(*result.mean_ttr == *result.ettr);
    BOOST_CHECK(result.verdict == verdict::disagrees);
}

BOOST_AUTO_TEST_CASE(censored_trials_are_neither_dropped_nor_met)
{
    const slow_case truth{ 0.5, { 0, 1 } };
    constexpr std::uint64_t max_slots = 6;
    constexpr int trials = 4000;
    const forecast predicted = truth.predicted(max_slots);
    const judge referee(predicted, max_slots);
    const ttr_tally tally = truth.draw(1, trials, max_slots);
    const summary result = referee.assess(tally);
    BOOST_CHECK(result.verdict == verdict::agrees);
    BOOST_TEST(result.trials == trials);
    BOOST_CHECK(fits_binomial(
        static_cast<double>(result.censored), trials, predicted.ttr.survival(max_slots)));

    double restricted = 0.0;
    ttr_tally dropped;
    ttr_tally counted_as_met;
    for (std::uint64_t t = 1; t <= max_slots; t++) {
        restricted += predicted.ttr.survival(t - 1);
        for (auto k = tally.longer_than(t); k < tally.longer_than(t - 1); k++) {
            dropped.add(t);
            counted_as_met.add(t);
        }
    }
    while (counted_as_met.trials() < trials) {
        counted_as_met.add(max_slots);
    }
    BOOST_CHECK(close(*result.restricted_ettr, restricted, 1e-12));
    BOOST_CHECK(referee.assess(dropped).verdict == verdict::disagrees);
    BOOST_CHECK(referee.assess(counted_as_met).verdict == verdict::disagrees);
}

BOOST_AUTO_TEST_CASE(a_long_restricted_mean_is_interpolated_closely)
{
    const auto predicted = slow_case{ 0.3, { 0.0001, 1 } }.predicted(20000);
    double sum = 0.0;
    for (int t = 0; t < 20000; t++) {
        sum += predicted.ttr.survival(t);
    }
    BOOST_CHECK(close(*judge(predicted, 20000).assess({}).restricted_ettr, sum, 1e-5));
}

BOOST_AUTO_TEST_CASE(too_little_evidence_is_inconclusive)
{
    const slow_case truth{ 0.9, { 0.1, 1 } };
    BOOST_CHECK(
        judge(truth.predicted(1000), 1000).assess(truth.draw(1, 20, 1000)).verdict ==
        verdict::inconclusive);
    const summary unmodelled = judge(std::nullopt, 1000).assess(truth.draw(1, 500, 1000));
    BOOST_CHECK(unmodelled.verdict == verdict::inconclusive);
    BOOST_CHECK(!unmodelled.ettr);
    BOOST_CHECK(unmodelled.mean_ttr);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
