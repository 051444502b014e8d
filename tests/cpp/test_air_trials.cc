// SPDX-License-Identifier: GPL-3.0-or-later
#include "network.h"
#include "simulation/slot_simulator.h"
#include "support.h"

#include <random>
#include <set>

namespace gr::rendezvous::test {
namespace {

node_settings by_air(int lead, std::int64_t trials, goal wanted = goal::meet)
{
    node_settings settings;
    settings.sync = trial_sync::air;
    settings.goal = wanted;
    settings.lead_slots = lead;
    settings.trials = trials;
    settings.max_slots = 2500;
    settings.wait_seconds = 1000;
    return settings;
}

//! Two radios 5 ppm apart with a heavy-tailed model imposed, as the command runs them.
struct experiment : network {
    explicit experiment(const node_settings& given,
                        const std::vector<double>& p = { 0.4, 0.3, 0.2, 0.1 })
        : network({ 0.0, 7.37 }, policy(p), given),
          hopping(p),
          model(channel_model::slow(
              static_cast<std::int64_t>(p.size()), { 0.5 }, { 0.01, 1 })),
          states(model, 1)
    {
        radios[1].pace = 1 + 5e-6;
        gets_through = [this](int listener, const slot_plan& sent) {
            return (!sent.in_trial ||
                    states.passes(sent.trial, sent.channel, sent.trial_slot)) &&
                   survives(listener, sent);
        };
        on_slot = [this](int index, const slot_plan& plan) {
            radios[index].node.note({ {}, { 0, plan.start_sample } });
        };
    }

    //! Both have every trial, and the same; returns them with the marks of either.
    std::vector<trial_record> agreed()
    {
        BOOST_REQUIRE(run(3000000, [this] {
            return radios[0].node.complete() && radios[1].node.complete();
        }));
        std::vector<trial_record> records = radios[0].records;
        BOOST_REQUIRE(static_cast<std::int64_t>(records.size()) == settings.trials);
        BOOST_REQUIRE(radios[1].records.size() == records.size());
        for (std::size_t k = 0; k < records.size(); k++) {
            const trial_record& other = radios[1].records[k];
            BOOST_REQUIRE(records[k].trial == k && other.trial == k);
            BOOST_REQUIRE(records[k].ttr == other.ttr &&
                          records[k].channel == other.channel &&
                          records[k].heard_by == other.heard_by &&
                          records[k].link_time == other.link_time &&
                          records[k].air_slots->front() == other.air_slots->front());
            records[k].faults = std::max(records[k].faults, other.faults);
        }
        return records;
    }

    trial_record simulated(std::uint64_t trial) const
    {
        node_settings first = settings;
        node_settings second = settings;
        first.node_id = 1;
        second.node_id = 2;
        trial_record record;
        record.trial = trial;
        slot_simulator({ first, hopping }, { second, hopping }, { model, {} })
            .run(record);
        return record;
    }

    std::vector<trial_record> check_against_simulator()
    {
        auto records = agreed();
        for (const trial_record& record : records) {
            const trial_record expected = simulated(record.trial);
            BOOST_REQUIRE_MESSAGE(record.faulty() || (record.ttr == expected.ttr &&
                                                      record.channel == expected.channel),
                                  "trial " << record.trial);
        }
        return records;
    }

    policy hopping;
    channel_model model;
    state_process states;
    std::function<bool(int, const slot_plan&)> survives = [](int, const slot_plan&) {
        return true;
    };
};

//! Faults that really lose what they touch, and that a device reports some slots later.
class fault_injector
{
public:
    fault_injector(experiment& air, double chance) : d_air(air)
    {
        air.survives = [this](int listener, const slot_plan& sent) {
            return !d_deaf[listener] && d_unsent[1 - listener].count(sent.slot) == 0;
        };
        air.on_slot = [this, chance](int index, const slot_plan& plan) {
            node_controller& node = d_air.radios[index].node;
            std::bernoulli_distribution happens(chance);
            if ((d_deaf[index] = happens(d_engine))) {
                node.note({ fault::overflow, span_of(plan) });
            }
            if (happens(d_engine)) {
                d_unsent[index].insert(plan.slot + 2);
            }
            if (constexpr std::uint64_t lag = 9; plan.slot >= lag) {
                const slot_plan& old = d_air.radios[index].plans[plan.slot - lag];
                const bool late = d_unsent[index].count(old.slot) != 0;
                node.note({ late ? std::optional(fault::late_burst) : std::nullopt,
                            span_of(old) });
            }
        };
    }

private:
    static sample_range span_of(const slot_plan& plan)
    {
        return { plan.start_sample, plan.start_sample + plan.samples };
    }

    experiment& d_air;
    std::mt19937 d_engine{ 1 };
    std::array<bool, 2> d_deaf{};
    std::array<std::set<std::uint64_t>, 2> d_unsent;
};

} // namespace

BOOST_AUTO_TEST_SUITE(air_trials_suite)

BOOST_AUTO_TEST_CASE(a_trial_ends_two_leads_and_eight_slots_after_its_meeting)
{
    experiment air(by_air(15, 300));
    const auto records = air.check_against_simulator();
    int long_ones = 0;
    for (const trial_record& record : records) {
        const std::uint64_t slots = record.air_slots->back() - record.air_slots->front();
        // Past the window it also waits for the device to account for its burst.
        if (record.ttr.value_or(1001) <= 1000) {
            const std::uint64_t waited = slots - *record.ttr - 37;
            BOOST_TEST(waited <= (*record.ttr > 12 ? 2 : 0), "trial " << record.trial);
        }
        BOOST_TEST(record.probes.size() == 8);
        long_ones += record.ttr > 1000U ? 1 : 0;
    }
    BOOST_TEST(long_ones > 0);
}

BOOST_AUTO_TEST_CASE(lost_reports_cost_only_time)
{
    std::mt19937 engine(1);
    for (const int lead : { 2, 8, 15 }) {
        for (const auto& loss : { std::array{ 0.9, 0.0 }, { 0.0, 0.9 }, { 0.8, 0.8 } }) {
            experiment air(by_air(lead, 150));
            air.survives = [&](int listener, const slot_plan& sent) {
                return sent.in_trial ||
                       !std::bernoulli_distribution(loss[listener])(engine);
            };
            air.check_against_simulator();
        }
    }
}

BOOST_AUTO_TEST_CASE(a_meeting_that_only_one_hears_counts_for_both)
{
    for (const int deaf : { 0, 1 }) {
        experiment air(by_air(15, 100));
        air.survives = [&](int listener, const slot_plan& sent) {
            return !sent.in_trial || listener != deaf;
        };
        for (const trial_record& record : air.check_against_simulator()) {
            BOOST_TEST((!record.ttr || record.heard_by == std::vector{ 2U - deaf }));
        }
    }
}

BOOST_AUTO_TEST_CASE(one_live_channel_among_many_is_enough_to_agree)
{
    std::vector<double> p(40, 0.0);
    p[7] = 1.0;
    experiment air(by_air(15, 30), p);
    air.survives = [](int /*listener*/, const slot_plan& sent) {
        return sent.channel == 7;
    };
    air.check_against_simulator();
}

BOOST_AUTO_TEST_CASE(trials_on_a_dead_channel_are_censored_by_both)
{
    experiment air(by_air(15, 3), { 1, 0, 0 });
    air.survives = [](int /*listener*/, const slot_plan& sent) {
        return sent.channel != 0;
    };
    for (const trial_record& record : air.agreed()) {
        BOOST_TEST((!record.ttr && !record.faulty()));
    }
}

BOOST_AUTO_TEST_CASE(faults_mark_long_trials_no_more_often_than_short_ones)
{
    constexpr double chance = 0.004;
    experiment air(by_air(15, 1500));
    const fault_injector faults(air, chance);
    std::array<double, 2> trials{};
    std::array<double, 2> marked{};
    for (const trial_record& record : air.check_against_simulator()) {
        const bool is_long = air.simulated(record.trial).ttr.value_or(2500) > 30;
        trials[is_long]++;
        marked[is_long] += record.faulty() ? 1 : 0;
    }
    // Two kinds of fault at two nodes, in a window of 20 slots.
    const double share = 1.0 - std::pow(1.0 - chance, 4 * 20);
    for (const int is_long : { 0, 1 }) {
        BOOST_TEST(std::abs(marked[is_long] - share * trials[is_long]) <
                   4.5 * std::sqrt(trials[is_long] * share * (1 - share)));
    }
    BOOST_TEST(trials[1] > 200);
}

BOOST_AUTO_TEST_CASE(a_handshake_that_is_taken_up_again_takes_the_same_time)
{
    experiment clean(by_air(4, 200, goal::link));
    const auto expected = clean.check_against_simulator();
    experiment air(by_air(4, 200, goal::link));
    const fault_injector faults(air, 0.004);
    int compared = 0;
    for (const trial_record& record : air.check_against_simulator()) {
        if (!record.faulty()) {
            BOOST_TEST((record.link_time == expected[record.trial].link_time),
                       record.trial);
            compared += record.link_time > 30U ? 1 : 0;
        }
    }
    BOOST_TEST(compared > 20);
}

BOOST_AUTO_TEST_CASE(a_clock_that_keeps_changing_its_rate_costs_no_trial)
{
    experiment air(by_air(15, 200));
    const auto account = air.on_slot;
    air.on_slot = [&](int index, const slot_plan& plan) {
        account(index, plan);
        if (constexpr double step = 5e-6; index == 1 && plan.slot % 3000 == 2999) {
            air.radios[1].pace += step;
            air.radios[1].start -= step * static_cast<double>(plan.start_sample);
        }
    };
    for (const trial_record& record : air.check_against_simulator()) {
        BOOST_TEST(!record.faulty());
    }
}

BOOST_AUTO_TEST_CASE(a_peer_that_is_gone_or_deaf_ends_the_run_with_a_reason)
{
    for (const bool gone : { true, false }) {
        experiment air(by_air(15, 1000));
        BOOST_REQUIRE(air.run(5000, [&] { return air.radios[0].records.size() == 5; }));
        air.survives = [&](int listener, const slot_plan& sent) {
            return !gone && (listener == 0 || kind_of(sent) != beacon_kind::report ||
                             unpack(*sent.beacon).report.ending == 0);
        };
        BOOST_CHECK_THROW(air.run(50000), std::runtime_error);
    }
}

BOOST_AUTO_TEST_CASE(a_roll_call_survives_heavy_loss_and_shows_a_link_that_is_one_way)
{
    for (const bool is_one_way : { false, true }) {
        const std::vector terms{ std::make_shared<air_terms>(),
                                 std::make_shared<air_terms>() };
        terms[0]->to_tell = { 0, 0xffffff, 5, 5, 77 };
        terms[1]->to_tell = { 9, 8, 7, 0, 0x800001 };
        node_settings settings = by_air(15, 0);
        settings.wait_seconds = 60;
        network air({ 0.0, 7.37 }, policy::uniform(4), settings, terms);
        air.gets_through = [&](int listener, const slot_plan& sent) {
            return sent.slot % 3 == 0 && !(is_one_way && listener == 1);
        };
        const auto run = [&] {
            return air.run(20000, [&] {
                return air.radios[0].node.complete() && air.radios[1].node.complete();
            });
        };
        if (is_one_way) {
            BOOST_CHECK_THROW(run(), std::runtime_error);
        } else {
            BOOST_TEST(run());
        }
        BOOST_TEST(terms[0]->heard == terms[1]->to_tell);
        BOOST_TEST((terms[1]->heard == terms[0]->to_tell) == !is_one_way);
        BOOST_TEST(terms[1]->lost_peer == is_one_way);
    }
}

BOOST_AUTO_TEST_CASE(nodes_at_different_places_in_a_campaign_run_no_trial)
{
    for (const auto& [point, first] : { std::pair(1, 50), { 2, 50 }, { 1, 51 } }) {
        const std::vector terms{ std::make_shared<air_terms>(),
                                 std::make_shared<air_terms>() };
        terms[0]->point = 1;
        terms[0]->first_trial = 50;
        terms[0]->first_number = timing_fields::number_modulus / 2 - 1;
        terms[1]->point = point;
        terms[1]->first_trial = first;
        network air({ 0.0, 7.37 }, policy::uniform(4), by_air(15, 3), terms);
        if (point != 1 || first != 50) {
            BOOST_CHECK_THROW(air.run(20000), std::runtime_error);
            BOOST_TEST((terms[0]->lost_peer || terms[1]->lost_peer));
            BOOST_TEST((air.radios[0].records.empty() && air.radios[1].records.empty()));
            continue;
        }
        air.run(4000);
        for (const auto& radio : air.radios) {
            BOOST_REQUIRE(radio.records.size() == 3);
            BOOST_TEST(radio.records.back().trial == 52);
            BOOST_TEST(radio.records.back().air_slots->front() > terms[0]->first_number);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_beacon_of_release_1_0_is_called_incompatible)
{
    node_settings settings = by_air(2, 0);
    settings.node_id = 2;
    node_controller node(policy::uniform(2), settings);
    const slot_plan plan = node.plan();
    beacon_message old;
    old.kind = beacon_kind::timing;
    old.version = 0;
    old.sender = 1;
    node.hear({ 0, plan.channel, { { unpack(pack(old)), 23.0 } } });
    BOOST_CHECK_EXCEPTION(node.close({}), std::runtime_error, [](const auto& error) {
        return std::string(error.what()).find("incompatible protocol") !=
               std::string::npos;
    });
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
