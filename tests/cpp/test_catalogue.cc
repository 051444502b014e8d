// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"
#include "hopping/difference_set.h"
#include "sequence_support.h"
#include "simulation/slot_simulator.h"
#include "support.h"

#include <gnuradio/rendezvous/worst_case.h>
#include <set>

namespace gr::rendezvous::test {
namespace {

void expect_opening(const policy& hopping,
                    std::string text,
                    const std::vector<std::uint64_t>& draws = {})
{
    text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
    std::string played;
    for (const std::int64_t channel : play(hopping, text.size(), draws)) {
        played += channel >= 0                 ? std::to_string(channel)
                  : channel == algorithm::idle ? "-"
                                               : "*";
    }
    BOOST_TEST(played == text);
}

worst_times times_of(const std::string& name, int channels)
{
    return worst_case(policy::named(name, channels));
}

double prime_from(int least) { return static_cast<double>(first_prime_from(least)); }

//! bound(G) limits the MTTR.
template <class Bound>
void expect_any_sets_to_meet(const std::string& name, int channels, Bound bound)
{
    const policy whole = policy::named(name, channels);
    for_each_pair_of_sets(
        channels, [&](const hops& first, const hops& second, int common) {
            BOOST_REQUIRE_LE(
                worst_case(whole.restricted_to(first), whole.restricted_to(second)).mttr,
                bound(common));
        });
}

std::vector<trial_record> simulated(const policy& hopping,
                                    const channel_model& model,
                                    int trials,
                                    const std::optional<policy>& peer = {})
{
    std::array<node_settings, 2> nodes;
    for (const int k : { 0, 1 }) {
        nodes[k].node_id = k + 1;
        nodes[k].duplex = duplex::full;
        nodes[k].max_slots = 1000000;
    }
    slot_simulator simulator(
        { nodes[0], hopping }, { nodes[1], peer.value_or(hopping) }, { model, {} });
    std::vector<trial_record> records(trials);
    for (int k = 0; k < trials; k++) {
        records[k].trial = k;
        simulator.run(records[k]);
    }
    return records;
}

void expect_ideal_mean(const policy& hopping, double expected)
{
    constexpr int trials = 20000;
    const auto channels = static_cast<std::int64_t>(hopping.channels());
    double sum = 0.0;
    double squares = 0.0;
    for (const trial_record& record :
         simulated(hopping, channel_model::fast(channels, { 1 }, { 1, 1 }), trials)) {
        const auto ttr = static_cast<double>(record.ttr.value());
        sum += ttr;
        squares += ttr * ttr;
    }
    const double mean = sum / trials;
    BOOST_TEST(std::abs(mean - expected) <=
                   sigmas * std::sqrt((squares / trials - mean * mean) / trials),
               hopping.name() << ": " << mean << " against " << expected);
}

} // namespace

BOOST_AUTO_TEST_SUITE(catalogue_suite)

BOOST_AUTO_TEST_CASE(each_begins_as_its_example)
{
    // M = 4, P = 5, i = 2, r = 3: j runs 2 5 3 1 4 twice, stays at 3, and then r = 4.
    expect_opening(policy::jump_stay(4), "10203 10203 22222 10032", { 1, 2 });
    expect_opening(policy::drseq(3), "012-210 01");
    expect_opening(policy::named("gos", 3), "0012 1012 2012 0");
    expect_opening(policy::named("crseq", 3), "01201000 12012111 01201222 0");
    expect_opening(
        policy::named("enhanced-jump-stay", 4), "02013 02013 02013 11111 1", { 1, 0 });
    expect_opening(policy::named("drds", 3), "000000 000021021 111102102 222102102 0");
    expect_opening(policy::named("frch", 3), "0120210 0120210");
    expect_opening(policy::named("frch", 3).restricted_to({ 1, 2 }),
                   "1121211 1121211 2122212");
    expect_opening(
        policy::named("ideal-ch", 4),
        "0013102 0013102 0123210 0123210 0130312 0130312 1223021 1223021 2321032 "
        "2321032 3102013 3102013 0123012 0123012 0013102");
    expect_opening(policy::named("ortho-ch", 3), "2012012 2201201 2120120 2", { 1 });
    expect_opening(policy::named("wait-for-mommy", 3), "012012");
    expect_opening(policy::named("qch", 3), "00* 11* 22* 00*", { 2 });
    // The id 1 is 100001 01001, and the primes are 2 and 3.
    expect_opening(policy::named("two-prime", 2, { { "id_bits", 4 }, { "random", 0 } }),
                   "00000000000 11111111111 *0000*0*00*");
}

BOOST_AUTO_TEST_CASE(gos_meets_within_n_squared_with_its_published_mean)
{
    for (const int channels : { 3, 4, 5, 8, 16 }) {
        const worst_times times = times_of("gos", channels);
        const double n = channels;
        BOOST_TEST(times.mttr == n * n);
        BOOST_TEST(std::isinf(times.mcttr));
        BOOST_CHECK(close(times.mean_ttr.value(),
                          (n * n * n * n + 2 * n * n + 6 * n - 3) / (3 * n * (n + 1)),
                          1e-12));
    }
}

BOOST_AUTO_TEST_CASE(crseq_and_drds_meet_on_any_one_channel)
{
    for (int channels = 2; channels <= 17; channels++) {
        const double p = prime_from(std::max(channels, 3));
        BOOST_TEST(times_of("crseq", channels).mcttr <= p * (3 * p - 1));
        BOOST_TEST(times_of("drds", channels).mcttr <= 3 * p * p);
        BOOST_TEST(times_of("drds", channels).mttr <= 3 * p);
    }
    BOOST_TEST(times_of("crseq", 3).mttr == 17);
    BOOST_TEST(times_of("crseq", 5).mttr == 57);
    BOOST_TEST(times_of("crseq", 16).mttr == 514);
}

BOOST_AUTO_TEST_CASE(the_jump_stays_and_drseq_meet_within_a_round)
{
    for (int channels = 2; channels <= 10; channels++) {
        BOOST_TEST(times_of("jump-stay", channels).mttr <= 3 * prime_from(channels + 1));
        BOOST_TEST(times_of("enhanced-jump-stay", channels).mttr <=
                   4 * prime_from(channels + 1));
    }
    for (int channels = 2; channels <= 40; channels++) {
        BOOST_TEST(times_of("drseq", channels).mttr <= 2 * channels + 1);
    }
    for (const int channels : { 3, 4 }) {
        expect_any_sets_to_meet("enhanced-jump-stay", channels, [](int common) {
            return 4 * 5 * (5 + 1 - common);
        });
    }
}

BOOST_AUTO_TEST_CASE(frch_and_ortho_ch_meet_with_any_sets)
{
    for (int channels = 2; channels <= 6; channels++) {
        const double p = prime_from(channels);
        BOOST_TEST(times_of("frch", channels).mttr <= 2 * channels + 1);
        expect_any_sets_to_meet(
            "frch", channels, [&](int) { return channels * (2 * channels + 1); });
        expect_any_sets_to_meet(
            "ortho-ch", channels, [&](int) { return p * (2 * p + 1); });
    }
    const policy seven = policy::named("frch", 7);
    const worst_times times =
        worst_case(seven.restricted_to({ 1, 3, 6 }), seven.restricted_to({ 0, 1, 3, 6 }));
    BOOST_TEST(std::isinf(times.mttr));
    BOOST_TEST(times.never_meet_offset.has_value());

    const policy sixteen = policy::named("frch", 16);
    BOOST_TEST(first_meeting(
                   play(sixteen.restricted_to({ 1, 5, 6, 9, 10, 12, 14 }), 2000, {}),
                   374,
                   play(sixteen.restricted_to({ 1, 2, 3, 4, 8, 9, 12 }), 2000, {})) == 0);
}

BOOST_AUTO_TEST_CASE(jump_stay_meets_with_any_sets_only_as_published)
{
    for (int channels = 2; channels <= 4; channels++) {
        const double p = prime_from(channels + 1);
        const policy all =
            policy::named("jump-stay", channels, { { "all_channels", 1 } });
        BOOST_TEST(worst_case(all).mttr <= 3 * p);
        for_each_pair_of_sets(channels, [&](const hops& a, const hops& b, int common) {
            BOOST_TEST(worst_case(all.restricted_to(a), all.restricted_to(b)).mttr <=
                       3 * channels * p * (p - common) + 3 * p);
        });
        BOOST_TEST(
            policy::from_json(all.to_json()).info()->parameters.at("all_channels") == 1);
    }
    const policy own = policy::jump_stay(3);
    BOOST_TEST(std::isinf(
        worst_case(own.restricted_to({ 0, 1 }), own.restricted_to({ 1, 2 })).mttr));
}

BOOST_AUTO_TEST_CASE(ideal_ch_meets_on_any_one_channel)
{
    for (const auto& [channels, p] :
         { std::pair(3, 7), { 4, 7 }, { 9, 13 }, { 16, 31 }, { 25, 31 }, { 64, 73 } }) {
        BOOST_TEST(times_of("ideal-ch", channels).mcttr <= 2 * p * p);
    }
    for (const std::uint64_t order : { 2, 3, 5, 8, 17, 27, 41, 59, 71 }) {
        BOOST_TEST(least_plane_order(order * order) == order);
        const auto members = perfect_difference_set(order);
        const std::uint64_t modulus = order * order + order + 1;
        std::set<std::uint64_t> differences;
        for (const std::uint64_t a : members) {
            for (const std::uint64_t b : members) {
                differences.insert((modulus + a - b) % modulus);
            }
        }
        BOOST_TEST(members.size() == order + 1);
        BOOST_TEST(differences.size() == modulus);
    }
}

BOOST_AUTO_TEST_CASE(roles_and_a_shared_clock_give_their_bounds)
{
    for (const int channels : { 2, 3, 5, 8 }) {
        BOOST_TEST(times_of("wait-for-mommy", channels).mcttr == channels * channels);
        BOOST_TEST(times_of("qch", channels).mttr == 3);
        BOOST_TEST(times_of("qch", channels).mcttr == 3 * channels);
    }
    BOOST_TEST(
        std::isinf(worst_case(policy::named("qch", 5).with_shared_clock(false)).mttr));
}

// The draws are too many to list, so each pair of ids and sets gets its own, at every
// offset.
BOOST_AUTO_TEST_CASE(two_prime_meets_for_any_ids_and_sets)
{
    const policy whole = policy::named("two-prime", 5, { { "id_bits", 4 } });
    std::uint64_t trial = 0;
    for_each_pair_of_sets(5, [&](const hops& first, const hops& second, int) {
        const std::uint64_t a = first_prime_from(first.size());
        const std::uint64_t b = first_prime_from(second.size());
        const std::size_t bound =
            11 * std::max(a * first_prime_from(b + 1), b * first_prime_from(a + 1));
        const std::size_t period = 11 * a * first_prime_from(a + 1);
        const auto id = static_cast<std::int64_t>(++trial % 15);
        const auto other = (id + 1 + static_cast<std::int64_t>(trial / 15 % 14)) % 15;
        const hops earlier =
            play(whole.restricted_to(first), period + bound, {}, id + 1, trial);
        const hops later = play(whole.restricted_to(second), bound, {}, other + 1, trial);
        for (std::size_t ahead = 0; ahead < period; ahead++) {
            BOOST_REQUIRE(first_meeting(earlier, ahead, later) > 0);
        }
    });
    BOOST_TEST(rejected([&] { play(whole, 1, {}, 16); }) == "id_bits");
}

BOOST_AUTO_TEST_CASE(
    modified_modular_clocks_with_different_primes_meet_within_their_product)
{
    // A spell repeats with the period of its prime, and with no shorter one.
    const auto prime_of = [](const hops& spell, long length) {
        std::size_t p = 1;
        while (!std::equal(spell.begin(),
                           spell.begin() + length,
                           spell.begin() + static_cast<long>(p))) {
            p++;
        }
        return p;
    };
    for (int channels = 2; channels <= 5; channels++) {
        std::map<hops, std::size_t> spells;
        for (std::uint64_t trial = 0; trial < 3000; trial++) {
            hops spell = play(
                policy::named("modified-modular-clock", channels), 100, {}, 1, trial);
            const std::size_t p = prime_of(spell, 2L * channels);
            BOOST_REQUIRE(first_prime_from(p) == p &&
                          p >= static_cast<std::size_t>(channels) && p <= 2U * channels);
            for (std::size_t t = p; t < spell.size(); t++) {
                BOOST_REQUIRE(t >= 2 * p * p || spell[t] == spell[t - p]);
                spell[t] = spell[t - p];
            }
            spells[spell] = p;
        }
        for (const auto& [first, p] : spells) {
            for (const auto& [second, q] : spells) {
                const std::size_t met = first_meeting(first, 0, second);
                BOOST_REQUIRE(p == q || (met > 0 && met <= p * q));
            }
        }
        BOOST_TEST(spells.size() > 2U * channels);
    }
}

BOOST_AUTO_TEST_CASE(anderson_weber_has_its_published_means)
{
    for (const auto& [channels, mean] :
         { std::pair(2, 2.0), { 3, 2.5 }, { 4, 3.42466 } }) {
        expect_ideal_mean(policy::named("anderson-weber", channels), mean);
    }
}

BOOST_AUTO_TEST_CASE(the_exact_means_are_those_that_are_simulated)
{
    for (const char* name : { "jump-stay",
                              "drseq",
                              "gos",
                              "crseq",
                              "enhanced-jump-stay",
                              "drds",
                              "frch",
                              "ideal-ch",
                              "ortho-ch",
                              "wait-for-mommy",
                              "qch" }) {
        const policy whole = policy::named(name, 6);
        for (const policy& hopping :
             { whole, whole.restricted_to({ 1, 2, 5 }), whole.with_shared_clock() }) {
            expect_ideal_mean(hopping, worst_case(hopping).mean_ttr.value());
        }
    }
}

BOOST_AUTO_TEST_CASE(exp3_ends_on_one_channel_with_the_published_probability)
{
    constexpr double final_p = 0.98 + 0.02 / 16;
    for (const double rho : { 0.5, 0.9 }) {
        const auto model = channel_model::markov(16, { rho }, { 0.5 }, { 0.001, 1 });
        std::vector<double> p(16, 0.02 / 16);
        p[0] = final_p;
        const ttr_distribution settled(model, policy(p));
        constexpr int last = 20000;
        const auto records = simulated(policy::named("exp3", 16), model, 30000 + last);
        const double sum =
            std::accumulate(records.end() - last,
                            records.end(),
                            0.0,
                            [](double total, const auto& record) {
                                return total + static_cast<double>(record.ttr.value());
                            });
        BOOST_TEST(std::abs(sum / last - settled.mean()) <
                   sigmas * std::sqrt(settled.variance() / last));
    }
}

BOOST_AUTO_TEST_CASE(arch_reaches_its_bounds)
{
    for (int channels = 2; channels <= 10; channels++) {
        const int even = channels + channels % 2;
        const worst_times times = times_of("arch", channels);
        BOOST_TEST(times.mttr <= 2 * even - 1);
        BOOST_TEST(times.mcttr <= even * even);
        if (channels == even) {
            BOOST_TEST(times.mttr == 2 * even - 1);
            BOOST_TEST(times.mcttr == even * even);
        }
    }
    expect_any_sets_to_meet("arch", 5, [](int /*common*/) { return 36; });
}

BOOST_AUTO_TEST_CASE(cbh_meets_within_its_bound_whatever_the_ids_and_the_labels)
{
    expect_opening(policy::named("cbh", 3), "000000 021021");
    for (const int n : { 2, 3, 5 }) {
        const int p = std::max(n, 3);
        std::vector<hops> played;
        std::vector<std::size_t> periods;
        for (int id = 1; id <= 6; id++) {
            const auto digits =
                static_cast<int>(std::log(id + 0.5) / std::log(p - 1)) + 1;
            periods.push_back(
                static_cast<std::size_t>(2 * (digits + 2 - digits % 2) * p * p));
            played.push_back(
                play(policy::named("cbh", n), 3 * periods.back() + 400, {}, id));
        }
        // Any one channel of each node may be the only one that they have in common.
        for (std::size_t pair = 0; pair < 36; pair++) {
            const std::size_t a = pair / 6;
            const std::size_t b = pair % 6;
            for (int labels = 0; a != b && labels < n * n; labels++) {
                hops first = played[a];
                hops second = played[b];
                for (std::int64_t& hop : first) {
                    hop = hop == labels / n ? 0 : -1;
                }
                for (std::int64_t& hop : second) {
                    hop = hop == labels % n ? 0 : -1;
                }
                for (std::size_t ahead = 0; ahead < periods[a]; ahead++) {
                    const std::size_t ttr = first_meeting(first, ahead, second);
                    BOOST_REQUIRE(ttr > 0 && ttr <= std::max(periods[a], periods[b]));
                }
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(rps_and_quasi_random_meet_within_their_bounds)
{
    const auto ideal = channel_model::fast(16, { 1 }, { 1, 1 });
    const auto longest = [&](const policy& first, const policy& second) {
        std::uint64_t most = 0;
        for (const trial_record& record : simulated(first, ideal, 3000, second)) {
            most = std::max(most, record.ttr.value());
        }
        return most;
    };
    const policy rps = policy::named("rps", 16);
    for (std::uint64_t m = 2; m <= 5; m++) {
        const std::uint64_t dwell = (17 + m - 2) / (m - 1);
        const policy own = rps.with_radios(static_cast<std::int64_t>(m));
        BOOST_TEST(longest(own, own) <= dwell);
        BOOST_TEST(longest(own, rps.with_radios(2)) <= 2 * dwell - 1);
        BOOST_TEST(longest(rps.with_radios(2), own) <= 2 * dwell - 1);
    }
    // A trial may meet by a random channel, so these count only the sure meetings.
    const policy quasi = policy::named("quasi-random", 16);
    for (const auto& [first, second] :
         { std::pair{ hops{ 3 }, hops{ 1, 3, 9 } },
           { { 0, 5, 6 }, { 6, 7, 8, 9 } },
           { { 0, 2, 4, 6, 8, 15 }, { 1, 3, 5, 7, 9, 15 } } }) {
        for (const std::size_t m : { 1, 2 }) {
            const std::size_t bound =
                99 * ((first.size() + m - 1) / m) * ((second.size() + m - 1) / m);
            for (std::uint64_t trial = 0; trial < 40; trial++) {
                const auto radio_of = [&](const hops& set, int id, std::int64_t radio) {
                    return play(quasi.restricted_to(set).with_radios(
                                    static_cast<std::int64_t>(m)),
                                2 * bound,
                                {},
                                id,
                                trial,
                                radio);
                };
                const auto holder = [&](const hops& set, const hops& other) {
                    return (std::find_first_of(
                                set.begin(), set.end(), other.begin(), other.end()) -
                            set.begin()) %
                           static_cast<std::int64_t>(m);
                };
                const hops a = radio_of(first, 1, holder(first, second));
                const hops b = radio_of(second, 2, holder(second, first));
                for (std::size_t ahead = 0; ahead < std::min<std::size_t>(bound, 120);
                     ahead++) {
                    const std::size_t ttr = first_meeting(a, ahead, b);
                    BOOST_REQUIRE(ttr > 0 && ttr <= bound);
                }
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(every_algorithm_runs_on_one_channel_and_on_drawn_sets)
{
    const auto ideal = channel_model::fast(9, { 1 }, { 1, 1 });
    for (const catalogue_entry& entry : catalogue()) {
        const policy whole =
            policy::named(entry.info.name, 9).with_radios(entry.least_radios);
        for (const trial_record& record :
             simulated(whole.restricted_to({ 4 }), ideal, 20)) {
            BOOST_REQUIRE(record.ttr && record.channel == 4);
        }
        if (entry.protocol) {
            BOOST_CHECK_THROW(whole.with_random_sets({ { 3, 3 }, 3 }), setting_error);
            continue;
        }
        const policy drawn = whole.with_random_sets({ { 3, 3 }, 3 });
        BOOST_TEST(policy::from_json(drawn.to_json()).to_json() == drawn.to_json());
        std::set<std::uint32_t> channels;
        for (const trial_record& record : simulated(drawn, ideal, 200)) {
            BOOST_REQUIRE(record.ttr);
            channels.insert(record.channel);
        }
        BOOST_TEST(channels.size() >= 6U, entry.info.name);
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
