// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/hopper.h"
#include "model/state_process.h"
#include "support.h"

#include <gnuradio/rendezvous/ttr_distribution.h>
#include <boost/multiprecision/cpp_int.hpp>

namespace gr::rendezvous::test {
BOOST_AUTO_TEST_SUITE(model_suite)

// Releases up to 1.2.0 drew from Random123, which gave these.
BOOST_AUTO_TEST_CASE(keys_give_the_numbers_of_philox)
{
    constexpr std::uint64_t ones = ~std::uint64_t{ 0 };
    BOOST_TEST(keyed_random(0, purpose::hop).block(0, 0, 0) ==
               (philox::words{ 0x214443556edb8117,
                               0x2b0072e7539ba058,
                               0x9a881bdac2ec5afa,
                               0x1b31d42448447a46 }));
    BOOST_TEST(
        keyed_random(ones, purpose::shared_draws, 0xffffffff).block(ones, ones, ones) ==
        (philox::words{ 0xf0e0e3aeffb2d541,
                        0xb3483e3dd91458f0,
                        0xf5d7e4aa0ea4c7e7,
                        0xc65d90fed4d7184c }));
    BOOST_TEST(keyed_random(0x452821e638d01377, purpose::state, 7)
                   .block(0x13198a2e03707344, 0xa4093822299f31d0, 0x243f6a8885a308d3) ==
               (philox::words{ 0x19c2b6c3a8bf92a0,
                               0xa83f8e62f315a0dc,
                               0x8d4e965a2d832710,
                               0x649fd39bdf8f9408 }));
}

BOOST_AUTO_TEST_CASE(blocks_drawn_side_by_side_are_those_drawn_one_by_one)
{
    const keyed_random random(0x452821e638d01377, purpose::hop, 7);
    const auto place = [&](std::size_t k) {
        const auto words = random.block(k, 1, 0);
        return std::pair{ words[0] >> k, ~(words[1] >> k) };
    };
    for (const std::size_t count : { 1, 33, 64 }) {
        philox::block_columns columns{};
        random.blocks(count, place, columns);
        for (std::size_t k = 0; k < count; k++) {
            BOOST_TEST(random.block(place(k).first, 0, place(k).second) ==
                       (philox::words{
                           columns[0][k], columns[1][k], columns[2][k], columns[3][k] }));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_32_bit_processor_gets_the_same_products)
{
    keyed_random random(1, purpose::hop);
    std::vector<std::uint64_t> values{ 0, 0xffffffff, 0x100000000, ~std::uint64_t{ 0 } };
    for (int k = 0; k < 30; k++) {
        values.push_back(random.bits(0, 0, k));
    }
    for (const std::uint64_t a : values) {
        for (const std::uint64_t b : values) {
            const auto [high, low] = multiply_in_halves(a, b);
            BOOST_REQUIRE((boost::multiprecision::uint128_t(high) << 64) + low ==
                          boost::multiprecision::uint128_t(a) * b);
        }
    }
}

BOOST_AUTO_TEST_CASE(bad_models_name_the_parameter)
{
    using m = channel_model;
    BOOST_TEST(rejected([] { m::slow(0, { 0.5 }, { 0.1, 1 }); }) == "channels");
    BOOST_TEST(rejected([] { m::slow(1000000000, { 0.5 }, { 0.1, 1 }); }) == "channels");
    BOOST_TEST(rejected([] { m::slow(3, { -0.1 }, { 0.1, 1 }); }) == "rho");
    BOOST_TEST(rejected([] { m::fast(3, { NAN }, { 0.1, 1 }); }) == "rho");
    BOOST_TEST(rejected([] { m::fast(3, { 0.5, 0.5 }, { 0.1, 1 }); }) == "rho");
    BOOST_TEST(rejected([] { m::slow(3, { 0.5 }, { 0.1, 1.5 }); }) == "r");
    BOOST_TEST(rejected([] { m::slow(3, { 0.5 }, { 0.1 }); }) == "r");
    BOOST_TEST(rejected([] { m::markov(3, { 0.9 }, { -0.2 }, { 0.1, 1 }); }) == "omega");
    BOOST_TEST(rejected([] { m::markov(3, { 0.9 }, { 1.1 }, { 0.1, 1 }); }) == "omega");
    BOOST_TEST(rejected([] { m::markov(3, { 0.9 }, { NAN }, { 0.1, 1 }); }) == "omega");
    BOOST_TEST(rejected([] { m::markov(3, { 0.9 }, { 0, 0 }, { 0.1, 1 }); }) == "omega");
    BOOST_TEST(rejected([] {
                   m::markov(3, { 0.8 }, { -0.25 }, { 0.1, 1 });
               }) == "nothing");
}

BOOST_AUTO_TEST_CASE(bad_policies_name_the_parameter)
{
    for (const std::vector<double>& p : std::vector<std::vector<double>>{
             {}, { 0.5 }, { 1.5, -0.5 }, { NAN, 1.0 }, { 0.5, 0.4 }, { 0.0, 0.0 } }) {
        BOOST_TEST(rejected([&] { policy{ p }.channels(); }) == "p");
    }
    const auto model = channel_model::slow(3, { 0.5 }, { 0.1, 1 });
    BOOST_TEST(rejected([&] { ttr_distribution(model, policy::uniform(4)).mean(); }) ==
               "p");
}

BOOST_AUTO_TEST_CASE(a_printed_p_is_normalised)
{
    const policy printed({ 0.965, 0.018, 0.018 });
    BOOST_CHECK(close(printed.p()[0], 0.965 / 1.001, 1e-15));
    BOOST_TEST(policy(printed.p()).p() == printed.p());
}

BOOST_AUTO_TEST_CASE(single_selection_takes_the_best_channel)
{
    const auto model = channel_model::slow(3, { 0.2, 0.9, 0.5 }, { 0.1, 1 });
    BOOST_TEST(policy::single(model).p() == (std::vector<double>{ 0, 1, 0 }));
}

BOOST_AUTO_TEST_CASE(hops_follow_the_policy_and_differ_between_nodes)
{
    const policy skewed({ 0.5, 0.0, 0.3, 0.199, 0.001 });
    node_settings settings;
    settings.mini_slots = 3;
    settings.node_id = 1;
    hopper first(skewed, settings);
    settings.node_id = 2;
    hopper second(skewed, settings);
    constexpr int slots = 200000;
    std::vector<int> visits(5);
    int same_channel = 0;
    int same_mini_slot = 0;
    for (int slot = 0; slot < slots; slot++) {
        const hop a = first.at(slot % 7, slot);
        const hop b = second.at(slot % 7, slot);
        visits.at(a.channel)++;
        same_channel += a.channel == b.channel ? 1 : 0;
        same_mini_slot += a.mini_slot == b.mini_slot ? 1 : 0;
    }
    double coincidence = 0.0;
    for (std::size_t i = 0; i < visits.size(); i++) {
        BOOST_CHECK(fits_binomial(visits[i], slots, skewed.p()[i]));
        coincidence += skewed.p()[i] * skewed.p()[i];
    }
    BOOST_CHECK(fits_binomial(same_channel, slots, coincidence));
    BOOST_CHECK(fits_binomial(same_mini_slot, slots, 1.0 / 3.0));
}

// Three slots at a time, as pairs alone would not show that the path is a Markov chain.
BOOST_AUTO_TEST_CASE(markov_states_have_the_chain_s_joint_distribution)
{
    constexpr double rho = 0.4;
    constexpr int trials = 40000;
    for (const double omega : { -0.6, 0.0, 0.9, 1.0 }) {
        state_process states(channel_model::markov(2, { rho }, { omega }, { 0, 1 }), 1);
        const auto stays_good = [&](int gap) {
            return rho + (1 - rho) * std::pow(omega, gap);
        };
        for (const auto& [a, b, c] :
             { std::array{ 0, 1, 2 }, { 3, 4, 5 }, { 5, 8, 14 }, { 1021, 1024, 1027 } }) {
            int good = 0;
            for (int trial = 0; trial < trials; trial++) {
                good += static_cast<int>(states.state(trial, 1, a) &
                                         states.state(trial, 1, b) &
                                         states.state(trial, 1, c));
            }
            BOOST_CHECK(
                fits_binomial(good, trials, rho * stays_good(b - a) * stays_good(c - b)));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_state_does_not_depend_on_what_was_asked_before)
{
    const auto model = channel_model::markov(2, { 0.5 }, { 0.8 }, { 0, 1 });
    state_process in_order(model, 7);
    for (int slot = 0; slot < 300; slot++) {
        BOOST_TEST(in_order.state(3, slot % 2, slot) ==
                   state_process(model, 7).state(3, slot % 2, slot));
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
