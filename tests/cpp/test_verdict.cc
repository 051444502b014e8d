// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/judge.h"
#include "support.h"

#include <boost/math/distributions/binomial.hpp>
#include <random>

namespace gr::rendezvous::test {
namespace {

struct slow_case {
    double rho;
    std::vector<double> r;

    static constexpr int channels = 4;

    forecast predicted() const
    {
        return { { channel_model::slow(channels, { rho }, r),
                   policy::uniform(channels) } };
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
    const judge referee(heavy.predicted(), max_slots);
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
        BOOST_CHECK(judge(high.predicted(), 100000)
                        .assess(low.draw(seed, 2000, 100000))
                        .verdict == verdict::disagrees);
        BOOST_CHECK(judge(low.predicted(), 100000)
                        .assess(high.draw(seed, 2000, 100000))
                        .verdict == verdict::disagrees);
    }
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
    const forecast predicted = truth.predicted();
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
    const auto predicted = slow_case{ 0.3, { 0.0001, 1 } }.predicted();
    double sum = 0.0;
    for (int t = 0; t < 20000; t++) {
        sum += predicted.ttr.survival(t);
    }
    BOOST_CHECK(close(*judge(predicted, 20000).assess({}).restricted_ettr, sum, 1e-5));
}

BOOST_AUTO_TEST_CASE(too_little_evidence_is_inconclusive)
{
    const slow_case truth{ 0.9, { 0.1, 1 } };
    BOOST_CHECK(judge(truth.predicted(), 1000).assess(truth.draw(1, 20, 1000)).verdict ==
                verdict::inconclusive);
    const summary unmodelled = judge(std::nullopt, 1000).assess(truth.draw(1, 500, 1000));
    BOOST_CHECK(unmodelled.verdict == verdict::inconclusive);
    BOOST_CHECK(!unmodelled.ettr);
    BOOST_CHECK(unmodelled.mean_ttr);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
