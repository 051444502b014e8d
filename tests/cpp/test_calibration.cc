// SPDX-License-Identifier: GPL-3.0-or-later
// Every interval covers as often as it says, and the verdict keeps its level, for each
// kind of model, of policy and of prediction. The truth and the trials come from
// hop_oracle.h.
#include "experiment/estimate.h"
#include "experiment/jam_choice.h"
#include "experiment/prediction.h"
#include "hop_oracle.h"
#include "support.h"

#include <gnuradio/rendezvous/simulation.h>
#include <boost/math/distributions/binomial.hpp>

namespace gr::rendezvous::test {
namespace {

constexpr std::uint64_t calibration_cut_off = 20000;

//! Stays on a channel until it is told that it was busy, two slots later.
class leaver final : public algorithm
{
public:
    void start() override { d_next = {}; }
    std::int64_t hop(std::uint64_t slot) override { return d_next.at(slot % 2); }
    void observe(const observation& seen) override
    {
        d_next.at(seen.slot % 2) = (seen.channel + (seen.busy ? 1 : 0)) % 3;
    }

private:
    std::array<std::int64_t, 2> d_next{};
};

struct policy_case {
    std::string name;
    policy first;
    policy second;
    hop_machine hops;
};

policy_case blind_case(const std::vector<double>& p)
{
    const Eigen::VectorXd weights = Eigen::Vector3d(p[0], p[1], p[2]).cwiseAbs2();
    return { "blind",
             policy(p),
             policy(p),
             { { 1.0 }, [=](int, const Eigen::VectorXd& r) {
                  return hop_machine::move{ 0, weights.dot(r) };
              } } };
}

std::vector<policy_case> policy_cases()
{
    using move = hop_machine::move;
    using rates = Eigen::VectorXd;
    const policy on_sets = policy::uniform(3).with_random_sets({ { 2, 2 }, 1 });
    const std::vector<std::int64_t> own{ 0, 0, 0, 1, -1, 2 };
    const std::vector<std::int64_t> other{ 2, 0, 1 };
    // The first node starts anywhere in its period, and the second at slot 0.
    std::vector<double> phases(18);
    std::fill_n(phases.begin(), 6, 1.0 / 6);
    const auto sequences = [=](int state, const rates& r) {
        const int a = state % 6;
        const int b = state / 6;
        return move{ (a + 1) % 6 + 6 * ((b + 1) % 3),
                     own[a] == other[b] ? r[other[b]] : 0.0 };
    };
    // Its state is its channels in this slot and in the next.
    std::vector<double> at_home(9);
    at_home[0] = 1.0;
    const auto senses = [](int state, const rates& r) {
        const int now = state % 3;
        return move{ state / 3 + 3 * ((now + (r[now] < 0.5 ? 1 : 0)) % 3), r[now] / 3 };
    };
    const policy blind_peer({ 0.5, 0.25, 0.25 });
    const auto against_blind = [=](int a, const rates& r) {
        return move{ (a + 1) % 6, own[a] < 0 ? 0.0 : blind_peer.p()[own[a]] * r[own[a]] };
    };
    const algorithm_info custom{
        "leaver", [] { return std::make_unique<leaver>(); }, {}, true
    };
    return { blind_case({ 0.5, 0.3, 0.2 }),
             { "drawn sets",
               on_sets,
               on_sets,
               { { 1.0 / 3, 1.0 / 3, 1.0 / 3 },
                 [](int common, const rates& r) {
                     return move{ common, r[common] / 4 };
                 } } },
             { "sequence and blind",
               policy::sequence(3, own),
               blind_peer,
               { std::vector(6, 1.0 / 6), against_blind } },
             { "sequences",
               policy::sequence(3, own),
               policy::sequence(3, other),
               { phases, sequences } },
             { "custom, kept in the log",
               policy::custom(custom, 3),
               policy::uniform(3),
               { at_home, senses } } };
}

std::map<std::string, channel_model> model_cases()
{
    const std::vector r{ 0.01, 1.0 };
    state_table trace(40, { 1, 1, 1 });
    std::fill_n(trace.begin(), 9, std::vector{ 0, 0, 0 });
    trace[20] = { 1, 0, 1 };
    return { { "slow", channel_model::slow(3, { 0.9 }, { 0.001, 1 }) },
             { "three states",
               channel_model::independent(
                   dynamics::slow, 3, { { 0.02, 0.18, 0.8 } }, { 0.005, 0.1, 0.9 }) },
             { "fast", channel_model::fast(3, { 0.2, 0.5, 0.7 }, r) },
             { "markov", channel_model::markov(3, { 0.8 }, { 0.995 }, { 0, 1 }) },
             { "mixture",
               channel_model::mixture({ channel_model::slow(3, { 0.99 }, r),
                                        channel_model::slow(3, { 0.2 }, r) },
                                      { 0.999, 0.001 }) },
             { "joint",
               channel_model::joint(dynamics::slow,
                                    { { 1, 1, 1 }, { 0, 1, 1 }, { 0, 0, 0 } },
                                    { 0.9, 0.0999, 0.0001 },
                                    r) },
             { "trace", channel_model::trace(trace, r) } };
}

run_description run_of(const channel_model& model,
                       const policy_case& nodes,
                       std::uint64_t seed,
                       duplex mode,
                       double effort = 1.0)
{
    node_settings settings;
    emulator_settings path;
    settings.seed = path.seed = seed;
    settings.max_slots = calibration_cut_off;
    settings.duplex = mode;
    settings.effort = effort;
    run_description run =
        checked_run(model, nodes.first, settings, path, nodes.second, level::simulate);
    keep_prediction(run, 0);
    return parse_run(to_text(run)); // which has no code
}

//! Counts how the summaries of one cell did.
struct scorecard {
    void add(const summary& result, double mean, double met, double factor)
    {
        const auto covers = [](const auto& interval, double truth) {
            return interval->front() <= truth * (1 + 1e-9) &&
                           truth <= interval->back() * (1 + 1e-9)
                       ? 1
                       : 0;
        };
        runs++;
        BOOST_REQUIRE(result.verdict != verdict::inconclusive && result.ci95);
        false_alarms += result.verdict == verdict::disagrees ? 1 : 0;
        means += covers(result.ci95, mean);
        shares += covers(result.met_ci95, met);
        BOOST_REQUIRE(result.r_factor_ci95.has_value() ==
                      (result.prediction == prediction::formula));
        factors += result.r_factor_ci95 ? covers(result.r_factor_ci95, factor) : 1;
    }

    //! With these limits an honest cell fails once in 100,000.
    void check(bool is_model_right = true) const
    {
        const double least = quantile(boost::math::binomial(runs, 0.95), 1e-5);
        BOOST_TEST(factors >= least);
        BOOST_TEST(shares >= least);
        if (is_model_right) {
            BOOST_TEST(means >= least);
            BOOST_TEST(false_alarms <=
                       quantile(boost::math::binomial(runs, verdict_level), 1 - 1e-5));
        }
    }

    int runs = 0;
    int false_alarms = 0;
    int means = 0;
    int shares = 0;
    int factors = 0;
};

struct calibration {
    std::mt19937_64 engine{ 20 };

    void score(scorecard& card,
               const judge& referee,
               const true_ttr& truth,
               int trials,
               double factor = 1.0)
    {
        card.add(referee.assess(truth.draw(engine, trials, calibration_cut_off)),
                 truth.mean(calibration_cut_off),
                 1.0 - truth.survival(calibration_cut_off),
                 factor);
    }

    std::uint64_t successes(std::uint64_t tries, double chance)
    {
        return std::binomial_distribution<std::uint64_t>(tries, chance)(engine);
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(calibration_suite, calibration)

BOOST_AUTO_TEST_CASE(for_each_model_and_policy)
{
    int cases = 0;
    int estimates = 0;
    int covered = 0;
    for (const auto& [name, model] : model_cases()) {
        for (const policy_case& nodes : policy_cases()) {
            BOOST_TEST_INFO_SCOPE(name << ", " << nodes.name);
            scorecard card;
            for (const duplex mode : { duplex::full, duplex::half }) {
                const true_ttr truth(
                    model, nodes.hops, mode == duplex::half ? 0.75 : 1.0);
                const double effort = cases++ % 5 == 0 ? 1.0 : 0.2;
                const auto predicted =
                    predict(run_of(model, nodes, engine(), mode, effort), {});
                const ttr_distribution& ttr = predicted.value().ttr;
                const double error = std::abs(ttr.mean() - truth.mean());
                BOOST_TEST(error <= sigmas * ttr.standard_error() + 1e-8 * truth.mean());
                // At the usual effort, the error is within 2%.
                BOOST_TEST(ttr.standard_error() * std::sqrt(effort) <=
                           0.02 * truth.mean());
                BOOST_CHECK(close(ttr.variance(), truth.variance(), 0.3));
                estimates += ttr.exact() ? 0 : 1;
                covered += !ttr.exact() && error <= 2.04 * ttr.standard_error() ? 1 : 0;
                const judge referee(predicted, calibration_cut_off);
                for (int run = 0; run < 300; run++) {
                    score(card, referee, truth, std::array{ 60, 400, 3000 }.at(run % 3));
                }
            }
            card.check();
        }
    }
    BOOST_TEST_MESSAGE(covered << " of " << estimates
                               << " estimates are within their 95% intervals");
    BOOST_CHECK(fits_binomial(covered, estimates, 0.95));
}

BOOST_AUTO_TEST_CASE(for_a_prediction_from_probes)
{
    for (const double rate : { 0.2, 0.9 }) {
        BOOST_TEST_INFO_SCOPE(rate);
        const auto band = channel_model::fast(3, { rate, rate, rate / 2 }, { 0, 1 });
        const policy_case nodes = blind_case({ 0.8, 0.1, 0.1 });
        const true_ttr truth(band, nodes.hops, 0.75);
        run_description run = run_of(band, nodes, 1, duplex::half);
        run.emulator.reset();
        scorecard card;
        for (int round = 0; round < 600; round++) {
            std::vector<probe_count> probes;
            for (const double chance : band.mean_r()) {
                probes.push_back({ 530, successes(530, chance) });
            }
            score(card, judge(predict(run, probes), calibration_cut_off), truth, 200);
        }
        card.check();
    }
}

BOOST_AUTO_TEST_CASE(for_a_calibrated_r)
{
    constexpr std::int64_t tries = 300;
    const auto band = channel_model::slow(3, { 0.6 }, { 0.2, 0.7 });
    const policy_case nodes = blind_case({ 0.5, 0.3, 0.2 });
    const true_ttr truth(band, nodes.hops, 1.0);
    scorecard card;
    for (int round = 0; round < 300; round++) {
        std::vector<double> r = band.r();
        for (double& each : r) {
            each = static_cast<double>(successes(tries, each)) / tries;
        }
        const run_description run =
            run_of(band.with_measured_r(r, tries), nodes, 1, duplex::full);
        score(card, judge(predict(run, {}), calibration_cut_off), truth, 3000);
    }
    card.check();
}

BOOST_AUTO_TEST_CASE(for_a_factor_where_a_meeting_is_nearly_sure)
{
    const policy_case nodes = blind_case({ 1, 0, 0 });
    for (const double factor : { 0.92, 0.99, 0.999 }) {
        for (const double rho : { 1.0, 0.9 }) {
            BOOST_TEST_INFO_SCOPE(factor << ", " << rho);
            const auto band = [=](double by) {
                return channel_model::slow(3, { rho }, { 0.3 * by, by });
            };
            const judge referee(predict(run_of(band(1.0), nodes, 1, duplex::full), {}),
                                calibration_cut_off);
            const true_ttr truth(band(factor), nodes.hops, 1.0);
            scorecard card;
            for (int run = 0; run < 200; run++) {
                score(card, referee, truth, 20000, factor);
            }
            card.check(false);
        }
    }
}

// Thirty channels that differ are too many to solve, but only three of these matter.
BOOST_AUTO_TEST_CASE(for_a_markov_model_that_is_too_large_to_solve)
{
    std::vector<double> p(30, 1e-9);
    std::vector<double> rho(30, 0.97);
    for (std::size_t i = 0; i < p.size(); i++) {
        p[i] = i < 3 ? 1.0 / 3 : p[i];
        rho[i] -= i < 3 ? 0.0 : 0.001 * static_cast<double>(i);
    }
    const auto band = channel_model::markov(30, rho, { 0.99995 }, { 1e-4, 1 });
    const ttr_distribution ttr(band, policy(p));
    const double truth = plain_score(
        plain_chain(band.restricted_to({ 0, 1, 2 })), { p[0], p[1], p[2] }, 1.0, 0);
    BOOST_TEST(!ttr.exact());
    BOOST_TEST(std::abs(ttr.mean() - truth) <= sigmas * ttr.standard_error());
    BOOST_TEST(ttr.standard_error() <= 0.005 * truth);
}

BOOST_AUTO_TEST_CASE(with_no_prediction_there_is_no_interval)
{
    const true_ttr truth(
        model_cases().at("slow"), blind_case({ 0.5, 0.3, 0.2 }).hops, 1.0);
    const summary result =
        judge(std::nullopt, 1000).assess(truth.draw(engine, 500, 1000));
    BOOST_TEST((result.mean_ttr && !result.ci95 && !result.ci95_reason.empty()));
}

BOOST_AUTO_TEST_CASE(a_mean_that_is_infinite_or_out_of_reach_is_not_given_as_a_number)
{
    node_settings full;
    full.duplex = duplex::full;
    const auto estimate = [&](const channel_model& model,
                              const policy& first,
                              const std::optional<policy>& second = {}) {
        return estimate_ttr(model, first, full, {}, second);
    };
    // All are dead once in 1e16 trials.
    const auto dead =
        estimate(channel_model::slow(16, { 0.9 }, { 0, 1 }), policy::named("crseq", 16));
    BOOST_TEST(std::isinf(dead.mean()));
    BOOST_CHECK(close(dead.never_meet(), 1e-16, 1e-6));

    const auto ideal = channel_model::slow(4, { 1.0 }, { 0, 1 });
    const auto apart = estimate(ideal, policy::sequence(4, { 0, 1, 2, 3 }));
    BOOST_TEST(std::isinf(apart.mean()));
    BOOST_CHECK(fits_binomial(65536 * apart.never_meet(), 65536, 0.75));

    // A wait of 4e9 slots follows from the rate, and one for a chain to move does not.
    const policy on_sets = policy::uniform(4).with_random_sets({ { 4, 4 }, 4 });
    const auto rare = estimate(channel_model::slow(4, { 0.0 }, { 1e-9, 1 }), on_sets);
    BOOST_TEST(std::abs(rare.mean() - 4e9) <= sigmas * rare.standard_error());
    const auto frozen =
        estimate(channel_model::markov(4, { 0.5 }, { 1 - 1e-9 }, { 0, 1 }), on_sets);
    BOOST_TEST((std::isnan(frozen.mean()) && std::isnan(frozen.quantile(0.99))));
    BOOST_CHECK(fits_binomial(10000 * frozen.survival(1000), 10000, 1.0 / 16));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
