// SPDX-License-Identifier: GPL-3.0-or-later
#include "random_cases.h"
#include "search/objective_function.h"
#include "support.h"

#include <gnuradio/rendezvous/ttr_distribution.h>

namespace gr::rendezvous::test {
namespace {


channel_model model_of(const csv_row& row)
{
    const double r0 = row.count("r0") != 0
                          ? std::stod(row.at("r0"))
                          : std::pow(10.0, std::stod(row.at("log10_r0")));
    return channel_model::slow(
        std::stoi(row.at("channels")), numbers(row.at("rho")), { r0, 1 });
}

//! One of each kind that the search treats differently, with three channels.
std::vector<channel_model> assorted_models(random_cases& random)
{
    const auto r = random.two_r();
    const auto rho = random.each_between(3, 0.5, 0.9);
    state_table states(12);
    for (auto& row : states) {
        row = { random.whole(0, 1), random.whole(0, 1), random.whole(0, 1) };
    }
    const matrix irreversible{ { 0.99, 0.01, 0 },
                               { 0, 0.98, 0.02 },
                               { 0.005, 0, 0.995 } };
    return { channel_model::slow(3, rho, r),
             channel_model::markov(3, rho, random.each_between(3, 0.98, 1.0), r),
             channel_model::markov_chains(3, { irreversible }, { r[0], 0.3, r[1] }),
             channel_model::mixture(
                 { channel_model::slow(3, rho, r), channel_model::slow(3, { 0.95 }, r) },
                 { 0.4, 0.6 }),
             channel_model::joint(
                 dynamics::slow, states, random.distribution(states.size()), r),
             channel_model::trace(states, r) };
}

} // namespace

BOOST_AUTO_TEST_SUITE(optimiser_suite)

BOOST_AUTO_TEST_CASE(algorithm_1_gives_the_reference_values)
{
    int as_printed = 0;
    for (const char* file : { "table2.csv", "optima.csv" }) {
        for (const csv_row& row : read_table(file)) {
            const double value = ettr(model_of(row), policy::improved(model_of(row)));
            BOOST_CHECK(close(value, std::stod(row.at("algorithm1")), 1e-6));
            if (row.count("printed_algorithm1") != 0) {
                as_printed +=
                    std::abs(value - std::stod(row.at("printed_algorithm1"))) < 0.0051
                        ? 1
                        : 0;
            }
        }
    }
    // The paper's other entry comes from stopping short of u = 0.
    BOOST_TEST(as_printed == 35);
}

BOOST_AUTO_TEST_CASE(optimal_is_no_worse_than_the_best_known)
{
    for (const char* file : { "table1.csv", "table2.csv", "optima.csv" }) {
        for (const csv_row& row : read_table(file)) {
            BOOST_TEST(ettr(model_of(row), policy::optimal(model_of(row))) <=
                       std::stod(row.at("best_found")) * (1 + 1e-6));
        }
    }
}

BOOST_AUTO_TEST_CASE(the_grid_gives_the_paper_s_value_and_refuses_absurd_sizes)
{
    const auto model = channel_model::slow(4, { 0.9 }, { 0.01, 1 });
    BOOST_TEST(std::abs(ettr(model, policy::grid(model, 0.001)) - 3.61) < 0.005);
    const auto large = channel_model::slow(64, { 0.9 }, { 0.01, 1 });
    BOOST_TEST(rejected([&] { policy::grid(large, 0.001); }) == "step");
    BOOST_TEST(rejected([&] { policy::grid(large); }) == "step");
    BOOST_TEST(rejected([&] { policy::epsilon(model, 3.5); }) == "epsilon");
}

BOOST_AUTO_TEST_CASE(the_search_s_objective_and_gradient_match_the_exact_ettr)
{
    random_cases random(5);
    for (const channel_model& model : assorted_models(random)) {
        objective_function fast_path(model, { 0.75 });
        const policy hopping({ 0.5, 0.25, 0.25 });
        const auto groups = group_channels(fast_path.classes(), { 0.25, 0.0625, 0.0625 });
        std::vector<double> gradient;
        BOOST_CHECK(close(fast_path.evaluate(groups, gradient),
                          ttr_distribution(model, hopping, 0.75).mean(),
                          1e-7));
        for (std::size_t g = 0; g < groups.size(); g++) {
            const auto at = [&](double change) {
                auto moved = groups;
                moved[g].weight += change;
                std::vector<double> unused;
                return fast_path.evaluate(moved, unused);
            };
            BOOST_CHECK(close(gradient[g], (at(1e-5) - at(-1e-5)) / 2e-5, 1e-3));
        }
    }
}

BOOST_AUTO_TEST_CASE(optimal_is_no_worse_than_any_other_policy_on_any_model)
{
    random_cases random(6);
    for (int round = 0; round < 8; round++) {
        for (const channel_model& model : assorted_models(random)) {
            const double best = ettr(model, policy::optimal(model));
            for (const policy& other : { policy::better(model),
                                         policy::epsilon(model, 1.0),
                                         policy::improved(model, 0.01),
                                         policy::grid(model, 0.025) }) {
                BOOST_TEST(best <= ettr(model, other) * (1 + 1e-9),
                           other.name() << " on " << model.to_json());
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(an_infinite_ettr_gets_the_policy_least_likely_to_be_stuck)
{
    const auto model = channel_model::slow(4, { 0.5 }, { 0, 1 });
    BOOST_TEST(policy::optimal(model).p() == policy::uniform(4).p());
    const auto one_sure = channel_model::slow(3, { 0.5, 1.0, 0.5 }, { 0, 1 });
    BOOST_CHECK(close(ettr(one_sure, policy::optimal(one_sure)), 1.0, 1e-12));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
