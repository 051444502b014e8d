// SPDX-License-Identifier: GPL-3.0-or-later
#include "plain_ettr.h"
#include "search/objective_function.h"
#include "search/ranking.h"
#include "search/tangents.h"
#include "support.h"

#include <gnuradio/rendezvous/proof.h>
#include <random>

namespace gr::rendezvous::test {
namespace {

class proof_cases
{
public:
    double between(double low, double high)
    {
        return std::uniform_real_distribution<double>(low, high)(d_engine);
    }

    //! Often with some entries far smaller than the rest.
    std::vector<double> shares(std::size_t count)
    {
        const double skew = between(0.3, 4.0);
        std::vector<double> values(count);
        std::generate(values.begin(), values.end(), [&] {
            return std::pow(between(0.01, 1.0), skew);
        });
        const double sum = std::accumulate(values.begin(), values.end(), 0.0);
        std::for_each(values.begin(), values.end(), [=](double& value) { value /= sum; });
        return values;
    }

    //! The first five kinds are slow.
    channel_model model(int kind, int channels)
    {
        const std::vector r{ std::pow(10.0, between(-5, -0.3)), between(0.6, 1.0) };
        std::vector<double> rho(channels);
        std::vector<double> omega(channels);
        matrix probs;
        for (int i = 0; i < channels; i++) {
            rho[i] = between(0.05, 0.95);
            omega[i] = i == 1 ? between(-0.5, 1.0) : 1.0 - std::pow(10.0, between(-4, 0));
            omega[i] = std::max(omega[i], 0.0);
            probs.push_back(shares(3));
        }
        switch (kind) {
        case 0:
            return channel_model::slow(channels, { rho[0] }, r);
        case 1:
            return channel_model::slow(channels, rho, r);
        case 2:
            return channel_model::independent(
                dynamics::slow, channels, probs, { r[1], r[0], 0.3 });
        case 3:
            return channel_model::mixture({ channel_model::slow(channels, rho, r),
                                            channel_model::slow(channels, omega, r) },
                                          shares(2));
        case 4: {
            state_table rows(6, std::vector<int>(channels));
            for (auto& row : rows) {
                std::generate(
                    row.begin(), row.end(), [&] { return between(0, 1) < 0.5; });
            }
            return channel_model::joint(dynamics::slow, rows, shares(rows.size()), r);
        }
        case 5:
            return channel_model::markov(channels, { rho[0] }, { omega[0] }, r);
        case 6:
            return channel_model::markov(channels, rho, omega, r);
        case 8:
            for (int i = 0; i < channels; i += 2) {
                omega[i] = -between(0, 1) * std::min(rho[i], 1.0 - rho[i]);
            }
            return channel_model::markov(channels, rho, omega, r);
        case 9:
            return channel_model::markov_chains(
                channels, { { shares(3), shares(3), shares(3) } }, { r[1], r[0], 0.3 });
        default:
            return channel_model::paired(
                channel_model::markov(channels, rho, { omega[0] }, r),
                channel_model::markov(channels, { 0.3 }, { omega[0] }, r),
                between(0, 1));
        }
    }

    objective wanted(int round, int channels)
    {
        return { between(0.5, 1.0),
                 round % 3 == 1 ? static_cast<std::uint64_t>(std::exp(between(0, 6))) : 0,
                 round % 4 == 2 ? between(0, 1.0 / channels) : 0.0 };
    }

private:
    std::mt19937_64 d_engine{ 15 };
};

constexpr int kinds = 10;

//! The product's own solver is good to 1e-10.
constexpr double oracle_margin = 1.0 + 1e-9;

double true_score(const channel_model& model,
                  const objective& wanted,
                  const std::vector<double>& p)
{
    return plain_score(plain_chain(model), p, wanted.slot_efficiency, wanted.deadline);
}

//! The least score on a grid of so many steps in what min_p leaves free. Enumeration must
//! find the same: over the whole grid for a small model, and otherwise at the best point.
double grid_best(const channel_model& model, const objective& wanted, int steps)
{
    const std::size_t n = model.channels();
    const double free = 1.0 - wanted.min_p * static_cast<double>(n);
    std::vector<double> p(n);
    double least = infinity;
    double least_true = infinity;
    std::vector<double> best;
    const plain_chain chain(model);
    const auto enumerated = [&](const std::vector<double>& at) {
        return plain_score(chain, at, wanted.slot_efficiency, wanted.deadline);
    };
    const std::function<void(std::size_t, int)> fill = [&](std::size_t i, int left) {
        for (int taken = i + 1 < n ? 0 : left; taken <= left; taken++) {
            p[i] = wanted.min_p + free * taken / steps;
            if (i + 1 < n) {
                fill(i + 1, left - taken);
                continue;
            }
            if (const double value = score(model, wanted, policy(p));
                value < least || best.empty()) {
                least = value;
                best = p;
            }
            if (plain_size(model) <= 16) {
                least_true = std::fmin(least_true, enumerated(p));
            }
        }
    };
    fill(0, steps);
    least_true = std::fmin(least_true, enumerated(best));
    BOOST_REQUIRE_LE(std::abs(least - least_true),
                     (oracle_margin - 1.0) * least_true + 1e-12);
    return least;
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(proof_suite, proof_cases)

BOOST_AUTO_TEST_CASE(a_plane_is_above_the_merit_wherever_it_was_made)
{
    for (int round = 0; round < 500; round++) {
        const int channels = 2 + round / kinds % 5;
        const auto band = model(round % kinds, channels);
        objective goal = wanted(round, channels);
        goal.deadline = band.kind() == dynamics::slow ? goal.deadline : 0;
        const auto planes = make_tangents(band, goal, round % 2 == 0 ? 0.1 : 1e-6);
        const std::vector<double> origin = shares(channels);
        tangent plane;
        planes->make(Eigen::ArrayXd::Map(origin.data(), channels).square(), plane);
        for (int k = 0; k < 10; k++) {
            const std::vector<double> p = k == 0 ? origin : shares(channels);
            const double value = score(band, goal, policy(p));
            const double height =
                plane.base +
                (plane.slopes * Eigen::ArrayXd::Map(p.data(), channels).square()).sum();
            BOOST_REQUIRE_GE(height, goal.deadline > 0 ? -value : (1.0 - 1e-11) / value);
            if (k < 2 && plain_size(band) <= 100) {
                const double truth = true_score(band, goal, p) * oracle_margin;
                BOOST_REQUIRE_GE(height, goal.deadline > 0 ? -truth : 1.0 / truth);
            }
            if (k == 0 && goal.deadline == 0 && band.kind() == dynamics::slow) {
                BOOST_REQUIRE(close(height, 1.0 / value, round % 2 == 0 ? 2e-3 : 1e-7));
            }
        }
    }
}

// The proof starts from a poor policy, so a box that was wrongly dropped would show.
BOOST_AUTO_TEST_CASE(the_bound_is_never_above_a_fine_grid_s_best)
{
    for (int round = 0; round < 150; round++) {
        const int channels = 2 + round / kinds % 3;
        const auto band = model(round % kinds, channels);
        const objective goal = wanted(round / kinds + round, channels);
        const bool is_slow = band.kind() == dynamics::slow;
        const double gap = round % 2 == 0 ? 1e-4 : 1e-2;
        const double least = grid_best(
            band, goal, std::array{ 400, 50, 20 }[channels - 2] / (is_slow ? 1 : 2));
        optimum_proof proof(band,
                            policy::uniform(channels),
                            gap,
                            goal.slot_efficiency,
                            goal.deadline,
                            goal.min_p);
        do {
            BOOST_REQUIRE_LE(proof.lower_bound(), least * (1.0 + 1e-12));
        } while (proof.refine(1e-5));
        BOOST_REQUIRE_LE(proof.lower_bound(), least * (1.0 + 1e-12));
        BOOST_TEST(proof.value() == score(band, goal, proof.best()));
        BOOST_TEST((proof.gap() <= gap || !is_slow || proof.value() < 1e-6),
                   "round " << round << ": " << proof.gap());
    }
}

BOOST_AUTO_TEST_CASE(the_bound_is_never_above_a_random_policy_or_the_search_s_best)
{
    for (int round = 0; round < 60; round++) {
        const int channels = round % kinds == 7 ? 4 : 5 + round / kinds;
        const auto band = model(round % kinds, channels);
        const objective goal = wanted(round / kinds + round, channels);
        optimum_proof proof(band,
                            policy::uniform(channels),
                            1e-3,
                            goal.slot_efficiency,
                            goal.deadline,
                            goal.min_p);
        proof.refine(0.05);
        const policy found =
            policy::optimal(band, goal.slot_efficiency, {}, goal.deadline, goal.min_p);
        BOOST_TEST(*std::min_element(found.p().begin(), found.p().end()) >=
                   goal.min_p * (1 - 1e-12));
        BOOST_REQUIRE_LE(proof.lower_bound(), score(band, goal, found) * (1.0 + 1e-12));
        if (plain_size(band) <= 300 && std::pow(band.r().size(), channels) < 1e5) {
            BOOST_REQUIRE_LE(proof.lower_bound(),
                             true_score(band, goal, found.p()) * oracle_margin);
        }
        BOOST_TEST(score(band, goal, found) <= 1.01 * proof.value() + least_miss);
        for (int k = 0; k < 20; k++) {
            BOOST_REQUIRE_LE(proof.lower_bound(),
                             score(band, goal, floored(policy(shares(channels)), goal)));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_poor_start_gives_way_to_the_optimum)
{
    const auto band = channel_model::slow(8, { 0.5 }, { 0.001, 1 });
    optimum_proof proof(band, policy::single(band), 1e-3);
    BOOST_TEST(proof.value() == 500.5, boost::test_tools::tolerance(1e-9));
    BOOST_TEST(!proof.refine(10.0));
    BOOST_CHECK(close(proof.value(), 43.919, 2e-5));
    BOOST_TEST(proof.gap() <= 1e-3);
}

BOOST_AUTO_TEST_CASE(other_models_get_a_bound_that_holds_and_no_more)
{
    const std::vector r{ 0.1, 1.0 };
    for (const auto& band :
         { channel_model::markov(3, { 0.5 }, { -0.9 }, r),
           channel_model::markov_chains(
               2,
               { { { 0.1, 0.9, 0 }, { 0, 0.1, 0.9 }, { 0.9, 0, 0.1 } } },
               { 0, 0.1, 1 }),
           channel_model::trace({ { 0, 1 }, { 1, 0 }, { 0, 0 } }, r),
           channel_model::fast(3, { 0.2, 0.6, 0.4 }, r) }) {
        for (const objective& goal : { objective{}, objective{ 1.0, 3, 0.1 } }) {
            optimum_proof proof(band,
                                policy::optimal(band, 1.0, {}, goal.deadline, goal.min_p),
                                1e-3,
                                1.0,
                                goal.deadline,
                                goal.min_p);
            BOOST_TEST(!proof.refine(1.0));
            const double least = grid_best(band, goal, 20);
            BOOST_TEST(proof.lower_bound() <= least * (1.0 + 1e-12));
            BOOST_TEST(proof.value() <= least * (1.0 + 1e-6));
        }
    }
    const auto dead = channel_model::slow(3, { 0.5 }, { 0, 1 });
    BOOST_TEST(std::isinf(optimum_proof(dead, policy::uniform(3), 0.01).lower_bound()));
    BOOST_TEST(rejected([&] { policy::optimal(dead, 1.0, {}, 0, 0.34); }) == "min_p");
}

BOOST_AUTO_TEST_CASE(chains_of_any_kind_get_a_useful_bound)
{
    const auto gap = [](const channel_model& band, std::uint64_t deadline) {
        optimum_proof proof(
            band, policy::optimal(band, 1.0, {}, deadline), 1e-3, 1.0, deadline);
        BOOST_TEST(!proof.refine(10.0));
        return proof.gap();
    };
    const std::vector r{ 0.01, 1.0 };
    const auto cycle = channel_model::markov_chains(
        4, { { { 0.9, 0.1, 0 }, { 0, 0.9, 0.1 }, { 0.1, 0, 0.9 } } }, { 0, 0.1, 1 });
    BOOST_TEST(gap(cycle, 0) < 0.1);
    BOOST_TEST(gap(cycle, 10) < 0.1);
    BOOST_TEST(gap(channel_model::markov(4, { 0.8 }, { 0.999 }, r), 10) < 0.2);
    // The product is exact for single selection.
    BOOST_TEST(gap(channel_model::markov(4, { 0.5 }, { -0.5 }, r), 0) < 1e-3);
    // As a fit to a recording might be.
    BOOST_TEST(gap(channel_model::markov(
                       4, { 0.8, 0.8, 0.8, 0.1 }, { 0.99, 0.99, 0.99, -0.01 }, r),
                   0) < 0.01);
}

BOOST_AUTO_TEST_CASE(a_deadline_s_gradient_matches_its_differences)
{
    for (int round = 0; round < 40; round++) {
        const auto band = model(round % 5, 4);
        objective_function miss(band,
                                { 0.75, static_cast<std::uint64_t>(1 + 5 * round) });
        channel_groups groups = group_channels(miss.classes(), { 0.1, 0.1, 0.03, 0.002 });
        std::vector<double> gradient;
        std::vector<double> unused;
        miss.evaluate(groups, gradient);
        for (std::size_t g = 0; g < groups.size(); g++) {
            const auto at = [&](double change) {
                channel_groups moved = groups;
                moved[g].weight += change;
                return miss.evaluate(moved, unused);
            };
            BOOST_TEST(std::abs((at(1e-6) - at(-1e-6)) / 2e-6 - gradient[g]) <
                       1e-5 * std::abs(gradient[g]) + 1e-8);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
