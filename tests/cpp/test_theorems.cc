// SPDX-License-Identifier: GPL-3.0-or-later
#include "random_cases.h"
#include "support.h"

#include <gnuradio/rendezvous/bounds.h>
#include <gnuradio/rendezvous/ttr_distribution.h>

namespace gr::rendezvous::test {
namespace {

constexpr int rounds = 60;
constexpr double slack = 1.0 + 1e-10;


struct cases : random_cases {
    cases() : random_cases(4) {}

    //! Exchangeable, correlated, and with three states.
    channel_model exchangeable(int n)
    {
        const std::vector<double> r{ two_r()[0], between(0.1, 0.5), 1.0 };
        return channel_model::mixture(
            { channel_model::independent(dynamics::slow, n, { distribution(3) }, r),
              channel_model::independent(dynamics::slow, n, { distribution(3) }, r) },
            distribution(2));
    }

    policy any_policy(int n) { return policy(distribution(n)); }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(theorems_suite, cases)

BOOST_AUTO_TEST_CASE(single_selection_is_optimal_in_the_fast_model)
{
    for (int round = 0; round < rounds; round++) {
        const int n = whole(2, 9);
        const auto model = channel_model::fast(n, each_between(n, 0, 1), two_r());
        BOOST_TEST(ettr(model, policy::single(model)) <= ettr(model, any_policy(n)));
        BOOST_TEST(ettr(model, policy::optimal(model)) == bounds(model).lower);
    }
}

BOOST_AUTO_TEST_CASE(the_ettr_is_f_times_g_and_both_are_schur_monotone)
{
    for (int round = 0; round < rounds; round++) {
        const int n = whole(2, 9);
        const auto model = exchangeable(n);
        const policy hopping = any_policy(n);
        const auto u = p_to_u(hopping.p());
        BOOST_CHECK(close(u_to_p(u)[1], hopping.p()[1], 1e-14));
        BOOST_CHECK(close(schur_f(model, u) * schur_g(u), ettr(model, hopping), 1e-12));

        auto evener = u;
        const double moved = between(0.05, 0.5) * (u[0] - u[1]);
        evener[0] -= moved;
        evener[1] += moved;
        BOOST_TEST(schur_f(model, evener) <= schur_f(model, u) * slack);
        BOOST_TEST(schur_g(evener) >= schur_g(u));
    }
}

BOOST_AUTO_TEST_CASE(the_majorization_bounds_and_the_guarantees_hold)
{
    for (int round = 0; round < rounds; round++) {
        const int n = whole(2, 9);
        const auto model = exchangeable(n);
        const ettr_bounds proved = bounds(model);
        const double best = ettr(model, policy::optimal(model));
        BOOST_TEST(*proved.majorization_lower <= best * slack);
        BOOST_TEST(ettr(model, any_policy(n)) <= *proved.majorization_upper);
        BOOST_CHECK(close(
            ettr(model, policy::uniform(n)), n * *proved.majorization_lower, 1e-12));
        BOOST_TEST(ettr(model, policy::single(model)) <=
                   *proved.single_ratio * best * slack);
        BOOST_TEST(ettr(model, policy::better(model)) <=
                   *proved.better_ratio * best * slack);
        BOOST_TEST(*proved.better_ratio == std::min<double>(n, *proved.single_ratio));
    }
}

BOOST_AUTO_TEST_CASE(the_epsilon_policy_nears_both_asymptotes)
{
    for (int round = 0; round < rounds; round++) {
        const int n = whole(2, 5);
        const double rho = between(0.1, 0.7);
        const double epsilon = between(0.1, 3.0);
        const auto near_equal = channel_model::slow(n, { rho }, { 0.5 - 1e-12, 0.5 });
        const auto rare = channel_model::slow(n, { rho }, { 1e-18, 1 });
        for (const auto& [model, asymptote] :
             { std::pair(near_equal, *bounds(near_equal).near_equal_asymptote),
               std::pair(rare, *bounds(rare).rare_meeting_asymptote) }) {
            BOOST_TEST(asymptote <= ettr(model, any_policy(n)) * slack);
            BOOST_TEST(ettr(model, policy::epsilon(model, epsilon)) <=
                       (1.0 + epsilon) * asymptote * slack);
        }
    }
}

BOOST_AUTO_TEST_CASE(markov_lies_between_fast_and_slow_at_every_slot)
{
    for (int round = 0; round < rounds; round++) {
        const int n = whole(2, 8);
        const auto model = channel_model::markov(
            n, each_between(n, 0.05, 0.95), each_between(n, 0, 1), two_r());
        const policy hopping = any_policy(n);
        const ttr_distribution markov(model, hopping);
        const ttr_distribution fast(model.with_dynamics(dynamics::fast), hopping);
        const ttr_distribution slow(model.with_dynamics(dynamics::slow), hopping);
        for (const int t : { 1, 2, 10, 50 }) {
            BOOST_TEST(fast.survival(t) <= markov.survival(t) + 1e-12);
            BOOST_TEST(markov.survival(t) <= slow.survival(t) + 1e-12);
        }
        BOOST_CHECK(ettr_limits(model, hopping) == std::pair(fast.mean(), slow.mean()));
    }
}

BOOST_AUTO_TEST_CASE(the_limits_hold_for_any_stationary_states)
{
    int below_fast = 0;
    for (int round = 0; round < rounds; round++) {
        state_table states(whole(2, 30));
        for (auto& row : states) {
            row = { whole(0, 1), whole(0, 1) };
        }
        for (const auto& model :
             { channel_model::trace(states, two_r()),
               channel_model::markov(2, { 0.5 }, { between(-1, 0) }, two_r()) }) {
            const policy hopping = any_policy(2);
            const auto [lower, upper] = ettr_limits(model, hopping);
            BOOST_TEST(bounds(model).lower <= lower * slack);
            BOOST_TEST(lower <= ettr(model, hopping) * slack);
            BOOST_TEST(ettr(model, hopping) <= upper * slack);
            below_fast +=
                ettr(model, hopping) < ettr(model.with_dynamics(dynamics::fast), hopping)
                    ? 1
                    : 0;
        }
    }
    // The fast model is no bound here, which is why it must not be shown as one.
    BOOST_TEST(below_fast >= rounds);
}

BOOST_AUTO_TEST_CASE(uniform_selection_forgets_omega_as_channels_are_added)
{
    for (const double omega : { 0.5, 0.999, 1.0 }) {
        double excess = 1.0;
        for (const int n : { 20, 100, 500 }) {
            const auto model = channel_model::markov(n, { 0.5 }, { omega }, { 0.1, 1 });
            const double now =
                ettr(model, policy::uniform(n)) / *bounds(model).uniform_limit - 1.0;
            BOOST_TEST(now > 0.0);
            BOOST_TEST(now < excess / 4.0);
            excess = now;
            BOOST_TEST(ettr(model, policy::single(model)) <=
                       *bounds(model).single_ratio * bounds(model).lower * slack);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_bound_is_given_only_where_its_assumptions_hold)
{
    const std::vector<double> r{ 0.1, 1 };
    const ettr_bounds unequal = bounds(channel_model::slow(2, { 0.5, 0.6 }, r));
    BOOST_CHECK(!unequal.majorization_lower && !unequal.majorization_upper &&
                !unequal.single_ratio && !unequal.uniform_limit &&
                !unequal.rare_meeting_asymptote);
    const ettr_bounds negative = bounds(channel_model::markov(2, { 0.5 }, { -0.5 }, r));
    BOOST_CHECK(!negative.single_ratio && !negative.uniform_limit &&
                !negative.majorization_lower);
    BOOST_CHECK(!bounds(exchangeable(3)).uniform_limit &&
                !bounds(exchangeable(3)).near_equal_asymptote);
    // Equal marginals, but channel 0 is the odd one out.
    BOOST_CHECK(
        !bounds(channel_model::joint(
                    dynamics::slow, { { 0, 1, 1 }, { 1, 0, 0 } }, { 0.5, 0.5 }, r))
             .majorization_lower);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
