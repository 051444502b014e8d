// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/crowding.h"
#include "analysis/make_distribution.h"
#include "analysis/worst_jam.h"
#include "experiment/estimate.h"
#include "experiment/jam_choice.h"
#include "support.h"

#include <gnuradio/rendezvous/proof.h>
#include <gnuradio/rendezvous/simulation.h>
#include <numeric>
#include <random>
#include <set>

namespace gr::rendezvous::test {
namespace {

emulator_settings net(std::int64_t nodes,
                      const std::string& shape = "clique",
                      trial_end until = trial_end::pair)
{
    emulator_settings settings;
    settings.nodes = nodes;
    settings.topology = shape;
    settings.until = until;
    return settings;
}

emulator_settings jammed(std::int64_t count,
                         jammer kind = jammer::informed,
                         std::int64_t slots = 1,
                         emulator_settings settings = {})
{
    settings.jammed = count;
    settings.jammer = kind;
    settings.jam_slots = slots;
    return settings;
}

node_settings with_duplex(duplex kind)
{
    node_settings settings;
    settings.duplex = kind;
    return settings;
}

//! The rules of reception, one by one.
bool plainly_hears(const topology& network,
                   const std::vector<hop>& hops,
                   std::uint32_t listener,
                   std::uint32_t sender,
                   duplex kind)
{
    bool hears =
        network.link_between(listener, sender) && !hops[listener].is_idle() &&
        hops[listener].channel == hops[sender].channel &&
        (kind == duplex::full || hops[listener].mini_slot != hops[sender].mini_slot);
    for (std::uint32_t other = 0; other < hops.size(); other++) {
        hears &= other == sender || !network.link_between(listener, other) ||
                 hops[other].channel != hops[sender].channel ||
                 hops[other].mini_slot != hops[sender].mini_slot;
    }
    return hears;
}

//! Calls \p visit with every p of three channels in steps of 1/60.
template <class Visitor>
void for_each_on_grid(Visitor visit)
{
    constexpr int steps = 60;
    for (int a = 0; a <= steps; a++) {
        for (int b = 0; a + b <= steps; b++) {
            visit(policy({ a / 60.0, b / 60.0, (steps - a - b) / 60.0 }));
        }
    }
}

} // namespace

BOOST_AUTO_TEST_SUITE(network_suite)

BOOST_AUTO_TEST_CASE(topologies_have_their_links)
{
    using links = std::vector<topology::link>;
    BOOST_TEST(
        (topology(net(4, "line")).links() == links{ { 0, 1 }, { 1, 2 }, { 2, 3 } }));
    BOOST_TEST((topology(net(4, "ring")).links() ==
                links{ { 0, 1 }, { 0, 3 }, { 1, 2 }, { 2, 3 } }));
    BOOST_TEST((topology(net(5, "grid")).links() ==
                links{ { 0, 1 }, { 0, 3 }, { 1, 2 }, { 1, 4 }, { 3, 4 } }));
    BOOST_TEST(topology(net(30, "disk:1.5")).is_clique());
    // Two points of the unit square are within 0.3 with probability 0.2148. The standard
    // deviation of the share among 1,000 points is 0.0045.
    const auto share =
        static_cast<double>(topology(net(1000, "disk:0.3")).links().size()) / 499500;
    BOOST_TEST(std::abs(share - 0.2148) < sigmas * 0.0045);
}

BOOST_AUTO_TEST_CASE(bad_networks_are_refused)
{
    const auto model = channel_model::fast(4, { 1 }, { 0, 1 });
    const auto cause = [&](const emulator_settings& settings) {
        return rejected([&] { estimate_ttr(model, policy::uniform(4), {}, settings); });
    };
    BOOST_TEST(cause(net(max_nodes + 1)) == "nodes");
    BOOST_TEST(cause(jammed(4)) == "jammed");
    for (const char* shape : { "star", "disk:", "disk:-1", "disk:0.5x", "disk:0.01" }) {
        BOOST_TEST(cause(net(20, shape)) == "topology");
    }
    emulator_settings listed = net(4);
    listed.links = { { 1, 2 }, { 3, 4 } };
    BOOST_TEST(cause(listed) == "topology");
    listed.links = { { 1, 3 }, { 2, 3 }, { 3, 4 } };
    BOOST_TEST(cause(listed) == "topology");
    listed.links.push_back({ 4, 5 });
    BOOST_TEST(cause(listed) == "links");
}

BOOST_AUTO_TEST_CASE(reception_follows_its_rules)
{
    std::mt19937 random(1);
    for (const char* shape : { "clique", "grid", "disk:0.6" }) {
        for (const duplex kind : { duplex::half, duplex::full }) {
            const topology network(net(9, shape));
            crowd_reception reception(network, 2, kind);
            std::vector<std::uint32_t> links(network.links().size());
            std::iota(links.begin(), links.end(), 0);
            for (int slot = 0; slot < 2000; slot++) {
                std::vector<hop> hops(9);
                for (hop& each : hops) {
                    each = { static_cast<std::uint32_t>(random() % 3 - 1),
                             static_cast<std::uint32_t>(random() % 3) };
                }
                std::vector<topology::link> found;
                std::vector<topology::link> expected;
                reception.for_each(
                    hops.data(), links, [&](std::uint32_t listener, const auto& sender) {
                        BOOST_REQUIRE(network.link_between(listener, sender.node) ==
                                      sender.link);
                        found.push_back({ listener, sender.node });
                    });
                for (std::uint32_t k = 0; k < 81; k++) {
                    if (plainly_hears(network, hops, k / 9, k % 9, kind)) {
                        expected.push_back({ k / 9, k % 9 });
                    }
                }
                std::stable_sort(found.begin(), found.end(), [](auto a, auto b) {
                    return a[0] < b[0];
                });
                BOOST_REQUIRE(found == expected);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(the_weights_are_the_sum_over_every_slot)
{
    emulator_settings kite = net(5);
    kite.links = { { 1, 2 }, { 1, 3 }, { 2, 3 }, { 1, 4 }, { 2, 5 }, { 4, 5 } };
    const topology network(kite);
    const std::vector<std::vector<double>> p{
        { .7, .3 }, { .4, .6 }, { .5, .5 }, { .9, .1 }, { .2, .8 }
    };
    for (const duplex kind : { duplex::half, duplex::full }) {
        std::array<double, 2> sums{};
        for (std::uint32_t code = 0; code < 1U << 15U; code++) {
            std::vector<hop> hops;
            double chance = 1.0;
            for (std::uint32_t node = 0; node < 5; node++) {
                hops.push_back({ code >> (3 * node) & 1U, code >> (3 * node + 1) & 3U });
                chance *= p[node][hops.back().channel] / 4;
            }
            const bool met = plainly_hears(network, hops, 0, 1, kind) ||
                             plainly_hears(network, hops, 1, 0, kind);
            sums.at(hops[0].channel) += met ? chance : 0.0;
        }
        const node_settings settings = with_duplex(kind);
        const channel_weights weights = pair_weights(network, p, settings);
        BOOST_TEST(close(weights[0], sums[0], 1e-10));
        BOOST_TEST(close(weights[1], sums[1], 1e-10));
        BOOST_TEST(
            close(settings.slot_efficiency() * crowding(network, settings).weight(0.7),
                  pair_weights(network, std::vector(5, p[0]), settings)[0],
                  1e-12));
    }
}

BOOST_AUTO_TEST_CASE(a_crowd_s_weight_keeps_under_its_raised_chord)
{
    for (const std::int64_t nodes : { 3, 4, 20, 500 }) {
        for (const duplex kind : { duplex::half, duplex::full }) {
            const crowding crowd(topology(net(nodes)), with_duplex(kind));
            for (const double width : { 0.5, 0.05, 0.003 }) {
                for (int k = 0; k < 1000; k++) {
                    const double low = (1 - width) * std::pow(k / 1000.0, 2);
                    const double share = (k % 9 + 1) / 10.0;
                    const double chord = crowd.weight(low) * (1 - share) +
                                         crowd.weight(low + width) * share;
                    BOOST_REQUIRE(crowd.weight(low + share * width) <=
                                  chord + crowd.most_above_chord(low, low + width) +
                                      1e-15);
                }
            }
            BOOST_TEST(close(crowd.slope(0.01),
                             (crowd.weight(0.010001) - crowd.weight(0.009999)) / 2e-6,
                             1e-6));
        }
    }
}

BOOST_AUTO_TEST_CASE(the_reference_values_come_out)
{
    const auto slow = channel_model::slow(3, { 0.8 }, { 0.1, 1 });
    const policy skewed({ 0.5, 0.3, 0.2 });
    BOOST_TEST(close(estimate_ttr(slow, skewed, {}, net(6)).mean(), 5.92652, 1e-6));
    BOOST_TEST(close(estimate_ttr(slow, skewed, with_duplex(duplex::full), net(6)).mean(),
                     4.75348,
                     1e-6));

    const auto fast = channel_model::fast(16, { 0.8 }, { 0.01, 1 });
    for (const auto& [nodes, single, best, used] :
         { std::tuple(20, 147.5, 12.418, 4), std::tuple(50, 825646.0, 32.726, 10) }) {
        BOOST_TEST(close(estimate_ttr(fast, policy::single(fast), {}, net(nodes)).mean(),
                         single,
                         4e-5));
        const policy found = policy::optimal_in(fast, {}, net(nodes));
        BOOST_TEST(close(estimate_ttr(fast, found, {}, net(nodes)).mean(), best, 2e-5));
        BOOST_TEST(std::count(found.p().begin(), found.p().end(), 0.0) == 16 - used);
    }

    const auto usual = channel_model::slow(4, { 0.8 }, { 0.01, 1 });
    const node_settings full = with_duplex(duplex::full);
    BOOST_TEST(close(estimate_ttr(usual, policy::optimal(usual), full, jammed(1)).mean(),
                     15.11,
                     4e-4));
    BOOST_TEST(close(
        estimate_ttr(usual, policy::optimal_in(usual, full, jammed(1)), full, jammed(1))
            .mean(),
        11.560,
        5e-5));
    BOOST_TEST(close(
        estimate_ttr(fast, policy::optimal_in(fast, full, jammed(3)), full, jammed(3))
            .mean(),
        12 / 0.802,
        1e-12));
}

BOOST_AUTO_TEST_CASE(the_other_ends_have_the_reference_means)
{
    const auto ideal = channel_model::fast(4, { 1 }, { 0, 1 });
    for (const auto& [shape, until, mean, rounding] :
         { std::tuple("clique", trial_end::heard, 24.6, 0.05),
           std::tuple("clique", trial_end::connected, 2.56, 0.005),
           std::tuple("clique", trial_end::all, 25.8, 0.05),
           std::tuple("line", trial_end::heard, 5.33, 0.005),
           std::tuple("line", trial_end::all, 14.2, 0.05) }) {
        const auto ttr =
            estimate_ttr(ideal, policy::uniform(4), {}, net(10, shape, until));
        // The references were themselves sampled, to 0.2%.
        BOOST_TEST(std::abs(ttr.mean() - mean) <
                   rounding + sigmas * std::hypot(ttr.standard_error(), 0.002 * mean));
    }
}

// Its mean is carried by states that come once in a thousand trials.
BOOST_AUTO_TEST_CASE(a_network_s_estimate_finds_the_rare_states)
{
    const auto model = channel_model::slow(3, { 0.9 }, { 0.0001, 1 });
    run_description run =
        checked_run(model, policy::uniform(3), {}, net(4), {}, level::simulate);
    const ttr_estimate estimate = estimate_run(run, model);
    const double exact = formula_for(run, model)->raw_moments().first;
    BOOST_TEST(exact > 30);
    BOOST_TEST(estimate.mean_error < 0.05 * exact);
    BOOST_TEST(std::abs(estimate.raw_moments().first - exact) <
               sigmas * estimate.mean_error);
}

BOOST_AUTO_TEST_CASE(the_informed_jammer_finds_the_worst_set)
{
    std::mt19937 random(2);
    const auto unit = [&] { return static_cast<double>(random() % 4 + 1) / 5; };
    for (int round = 0; round < 60; round++) {
        std::vector<double> rho(6);
        std::vector<double> weights(6);
        std::generate(rho.begin(), rho.end(), unit);
        std::generate(weights.begin(), weights.end(), [&] { return (unit() - 0.2) / 6; });
        const auto model = round % 3 == 0
                               ? channel_model::markov(6, rho, { 0.9 }, { 0.01, 1 })
                           : round % 3 == 1 ? channel_model::slow(6, rho, { 0.01, 1 })
                                            : channel_model::fast(6, rho, { 0.01, 1 });
        const auto ettr = [&](const std::vector<std::int64_t>& lost) {
            return 1.0 /
                   make_distribution(model, without(weights, lost))->raw_moments().first;
        };
        const std::size_t count = 1 + round % 4;
        double least = infinity;
        for (unsigned set = 0; set < 64; set++) {
            std::vector<std::int64_t> lost;
            for (unsigned channel = 0; channel < 6; channel++) {
                lost.insert(lost.end(), set >> channel & 1U, channel);
            }
            least = lost.size() == count ? std::min(least, ettr(lost)) : least;
        }
        const informed_jam jam = worst_jam(model, weights, count);
        BOOST_TEST((jam.is_sure &&
                    std::set(jam.channels.begin(), jam.channels.end()).size() == count));
        BOOST_TEST(std::abs(ettr(jam.channels) - least) <= 1e-9 * least);
    }
}

BOOST_AUTO_TEST_CASE(no_policy_on_a_grid_beats_the_optimum_or_its_bound)
{
    const std::vector<double> rho{ 0.9, 0.6, 0.5 };
    for (const auto& model : { channel_model::fast(3, rho, { 0.01, 1 }),
                               channel_model::slow(3, rho, { 0.01, 1 }),
                               channel_model::slow(3, { 0.7 }, { 0.3, 1 }) }) {
        for (const emulator_settings& network :
             { net(8),
               net(20),
               net(60),
               net(9, "grid"),
               jammed(1),
               jammed(2),
               jammed(1, jammer::informed, 1, net(20)) }) {
            double least = infinity;
            for_each_on_grid([&](const policy& each) {
                least = std::min(least, estimate_ttr(model, each, {}, network).mean());
            });
            const policy best = policy::optimal_in(model, {}, network);
            BOOST_TEST(estimate_ttr(model, best, {}, network).mean() <=
                       least * (1 + 1e-5));
            // From a poor start, the proof must neither stop early nor overshoot.
            optimum_proof proof(
                model, policy({ 0.1, 0.2, 0.7 }), 0.002, node_settings(), network);
            BOOST_TEST(!proof.refine(5.0));
            BOOST_TEST(proof.lower_bound() <= least * (1 + 1e-12));
            BOOST_TEST(proof.gap() < 0.00201);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_sweep_moves_on_and_a_follower_is_late)
{
    const auto blocked = [](const jam_schedule& jam) {
        std::vector<std::uint32_t> channels;
        for (std::uint32_t channel = 0; channel < 5; channel++) {
            channels.insert(channels.end(), jam.blocks(channel) ? 1 : 0, channel);
        }
        return channels;
    };
    jam_schedule sweep(jammed(2, jammer::sweep, 3), 5);
    double from_zero = 0;
    for (std::uint64_t trial = 0; trial < 1000; trial++) {
        sweep.move_to(trial, 2, {});
        const auto first = blocked(sweep);
        from_zero += first == std::vector<std::uint32_t>{ 0, 1 } ? 1 : 0;
        sweep.move_to(trial, 3, {});
        BOOST_REQUIRE(blocked(sweep).size() == 2 && sweep.blocks((first[0] + 2) % 5) &&
                      sweep.blocks((first[1] + 2) % 5));
    }
    BOOST_TEST(fits_binomial(from_zero, 1000, 0.2));

    jam_schedule follower(jammed(2, jammer::follower, 2), 5);
    const std::uint32_t idle = UINT32_MAX;
    const std::vector<std::vector<std::uint32_t>> sent{
        { 1, 1 }, { 3, idle }, { idle, 1 }, { 4, 4 }, { 0, 2 }, { 0, 0 }, { 0, 0 }
    };
    const std::vector<std::vector<std::uint32_t>> expected{ {},       {},       { 1 },
                                                            { 1, 3 }, { 1, 3 }, { 1, 4 },
                                                            { 0, 2 } };
    for (std::uint64_t k = 0; k < 2 * sent.size(); k++) {
        follower.move_to(k / sent.size(), k % sent.size(), sent[k % sent.size()]);
        BOOST_TEST(blocked(follower) == expected[k % sent.size()]);
    }
}

BOOST_AUTO_TEST_CASE(the_quick_paths_give_the_plain_trials)
{
    const std::vector<double> p{ 0.31, 0.0, 0.27, 0.2, 0.13, 0.089, 0.001 };
    for (const auto& model : { channel_model::slow(7, { 0.4 }, { 0.02, 0.9 }),
                               channel_model::fast(7, { 0.4 }, { 0.02, 1 }) }) {
        const run_description run =
            checked_run(model, policy(p), {}, {}, policy::uniform(7), level::simulate);
        slot_simulator prepared(run.nodes[0], run.nodes[1], *run.emulator);
        network_simulator general(all_nodes(run), *run.emulator);
        prepared.prepare(5, 20000);
        trial_record a;
        trial_record b;
        for (; a.trial < 20010; a.trial++, b.trial++) {
            prepared.run(a);
            general.run(b);
            BOOST_REQUIRE(std::tie(a.ttr, a.channel, a.heard_by) ==
                          std::tie(b.ttr, b.channel, b.heard_by));
        }
    }
    // Only with a follower is every node's hop drawn to the end. This one comes too late.
    const auto model = channel_model::slow(4, { 0.8 }, { 0.2, 1 });
    const emulator_settings grid = net(100, "grid", trial_end::all);
    const run_description run =
        checked_run(model, policy::uniform(4), {}, grid, {}, level::simulate);
    network_simulator lazy(all_nodes(run), *run.emulator);
    network_simulator eager(all_nodes(run),
                            { model, jammed(1, jammer::follower, 10000, grid) });
    for (trial_record a, b; a.trial < 100; a.trial++, b.trial++) {
        lazy.run(a);
        eager.run(b);
        BOOST_REQUIRE(a.links == b.links);
    }
}

BOOST_AUTO_TEST_SUITE_END()

} // namespace gr::rendezvous::test
