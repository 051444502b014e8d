// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/planning.h"

#include "analysis/make_distribution.h"
#include "experiment/estimate.h"
#include "experiment/jam_choice.h"
#include "experiment/never_meet.h"
#include "experiment/pair_formula.h"

#include <atomic>

namespace gr::rendezvous {
namespace {

constexpr double longest_default = 1e6;

//! To 1, 2 or 5 times a power of ten.
double round_up(double needed, double most = longest_default)
{
    needed = std::min(needed, most);
    for (std::int64_t decade = 1;; decade *= 10) {
        for (const std::int64_t step : { 1, 2, 5 }) {
            if (static_cast<double>(step * decade) >= needed) {
                return static_cast<double>(step * decade);
            }
        }
    }
}

//! Trials that cannot end run all the way to the cut-off, so it is short if there are
//! any.
double cut_off_for(const ttr_distribution& ttr)
{
    const double can_meet = 1.0 - ttr.never_meet();
    if (can_meet < 1e-9) {
        return 20;
    }
    const bool are_stuck = can_meet < 0.999;
    const double quantile = ttr.quantile(can_meet * (1.0 - (are_stuck ? 1e-3 : 1e-6)));
    return round_up(std::isnan(quantile) ? longest_default
                                         : std::max(quantile, are_stuck ? 20.0 : 1000.0));
}

//! A protocol's times follow from its parameters, and no formula comes near them.
bool needs_rough_estimate(const run_description& run)
{
    return has_protocol(run) && !is_custom(run) && !learns(run);
}

double protocol_cut_off(const run_description& run, std::vector<std::string>& warnings)
{
    if (!roles_allow_end(run)) {
        return 1000.0;
    }
    if (!needs_rough_estimate(run)) {
        return longest_default;
    }
    const ttr_estimate ttr = estimate_roughly(run);
    const double stuck = ttr.bins.back().survival;
    const double left = stuck + (1.0 - stuck) * (stuck > 1e-3 ? 1e-3 : 1e-6);
    const auto enough =
        std::find_if(ttr.bins.begin(), ttr.bins.end() - 1, [=](const auto& bin) {
            return bin.survival <= left;
        });
    // Trials that were too long to follow are stuck only if the others ended far sooner.
    const auto followed = static_cast<double>(ttr.bins.back().end);
    const auto needed = static_cast<double>(enough->end);
    if (ttr.complete || stuck < 1e-4 || (stuck < 1.0 && 16 * needed < followed)) {
        return round_up(std::max(2 * needed, 1000.0), 1e10);
    }
    const double guess = round_up(std::max(30 * followed, longest_default), 1e10);
    warnings.push_back(
        "these trials are very long or never end, so the run may be slow; each "
        "is cut off after " +
        std::to_string(std::llround(guess)) + " slots, unless you set `max_slots`");
    return guess;
}

ttr_distribution distribution_of_pair(const run_description& run,
                                      const emulator_settings& network)
{
    return pair_distribution(run.emulator.value().model,
                             run.nodes[0].hopping,
                             run.nodes[0].settings,
                             network,
                             run.nodes[1].hopping);
}

// The effort must not change the cut-off, which changes the trials.
ttr_distribution rough_distribution(const experiment::parts& plan)
{
    if (needs_rough_estimate(plan.run)) {
        return ttr_estimate::published(estimate_roughly(plan.run));
    }
    emulator_settings network = emulator_settings_of(plan.run);
    if (network.until == trial_end::pair) {
        if (const distribution_ptr ttr = plan.formula();
            ttr &&
            (ttr->estimate() == nullptr || plan.run.nodes[0].settings.effort == 1.0)) {
            return distribution_base::publish(ttr);
        }
    }
    network.jammed = has_moving_jammer(network) ? 0 : network.jammed;
    return distribution_of_pair(plan.run, network);
}

} // namespace

distribution_ptr experiment::parts::formula() const
{
    if (!std::atomic_load(&found_formula)) {
        std::atomic_store(&found_formula,
                          std::make_shared<distribution_ptr>(
                              formula_for(run, run.emulator.value().model)));
    }
    return *std::atomic_load(&found_formula);
}

emulator_settings nearest_pair(emulator_settings network)
{
    network.jammed = network.jammer == jammer::random ? 0 : network.jammed;
    network.jammer = jammer::informed;
    network.random_offsets = false;
    network.slot_offset = network.clock_ppm = 0.0;
    network.states.clear();
    if (network.until != trial_end::pair) {
        const topology links(network);
        std::size_t most = 0;
        for (std::uint32_t node = 0; node < links.nodes(); node++) {
            most = std::max(most, links.neighbours(node).size());
        }
        network.nodes = static_cast<std::int64_t>(most) + 1;
        network.until = trial_end::pair;
        network.topology = "clique";
        network.links.clear();
        network.sets.clear();
    }
    return network;
}

ttr_distribution pair_distribution(const channel_model& model,
                                   const policy& hopping,
                                   const node_settings& settings,
                                   const emulator_settings& network,
                                   const policy& peer_policy)
{
    const run_description pair = with_jam_chosen(checked_run(model,
                                                             policy(hopping.p()),
                                                             settings,
                                                             nearest_pair(network),
                                                             policy(peer_policy.p()),
                                                             level::exact));
    return distribution_base::publish(make_distribution(model, weights_of(pair)));
}

ttr_distribution rough_distribution(const experiment& checked)
{
    return rough_distribution(parts_of(checked));
}

std::int64_t default_max_slots(experiment::parts& plan, level at)
{
    constexpr double deaf_snr_db = -10.0;
    const run_description& run = plan.run;
    const channel_model& model = run.emulator.value().model;
    const emulator_settings& network = run.emulator->settings;
    const node_settings& node = run.nodes[0].settings;
    if (at == level::loopback && network.states.empty() && network.snr_db < deaf_snr_db) {
        return 20;
    }
    if (has_protocol(run)) {
        std::vector<std::string> unsaid;
        return std::llround(
            protocol_cut_off(run, at == level::exact ? unsaid : plan.warnings));
    }
    double needed =
        std::max(cut_off_for(rough_distribution(plan)), seeks_link(node) ? 1000.0 : 1.0);
    const auto channels = static_cast<double>(model.channels());
    if (network.until != trial_end::pair || has_moving_jammer(network)) {
        // A follower can do as much harm as the informed jammer.
        needed = std::max(needed, cut_off_for(distribution_of_pair(run, network)));
        const double free = 1.0 - static_cast<double>(network.jammed) / channels;
        needed =
            round_up(4 * needed / free + 20 * static_cast<double>(network.jam_slots));
    }
    for (const channel_model& own : data_of(model).nodes) {
        if (network.until == trial_end::mutual) {
            const ttr_distribution ttr = pair_distribution(
                own, run.nodes[0].hopping, node, network, run.nodes[1].hopping);
            needed = round_up(std::max(needed, 4 * cut_off_for(ttr)));
        }
    }
    if (const distribution_ptr own =
            has_one_listener(network.until) ? plan.formula() : nullptr;
        own && own->estimate() == nullptr) {
        needed = std::max(needed, cut_off_for(distribution_base::publish(own)));
    }
    if (!is_blind(run) || !network.sets.empty()) {
        // Two sequences may coincide on just one channel, once in a period. Two blind
        // nodes do so as seldom if they have one channel in common.
        double period = std::max(
            3 * channels, static_cast<double>(run.nodes[0].hopping.steps().size()));
        for (const auto& own : network.sets) {
            period = std::max(period, std::pow(static_cast<double>(own.size()), 2) / 16);
        }
        for (const channel_model& own : { model, deciding_model(model, network) }) {
            const ttr_distribution stay(own, policy::single(own), node.slot_efficiency());
            needed = round_up(std::max(needed, period * cut_off_for(stay)));
        }
    }
    return static_cast<std::int64_t>(needed);
}

duplex default_duplex(level at, bool is_protocol)
{
    const bool is_half = at == level::usrp || (at == level::loopback && !is_protocol);
    return is_half ? duplex::half : duplex::full;
}

std::int64_t radio_lead_slots(const node_settings& node)
{
    const double slots =
        0.05 * node.sample_rate / static_cast<double>(node.slot_samples());
    return static_cast<std::int64_t>(std::clamp(std::ceil(slots), 4.0, 1024.0));
}

std::pair<std::vector<std::int64_t>, std::string>
informed_choice(const channel_model& model,
                const policy& hopping,
                const node_settings& settings,
                const emulator_settings& emulator,
                const policy& peer_policy,
                level at)
{
    run_description run =
        checked_run(model, hopping, settings, emulator, peer_policy, at);
    run.emulator.value().settings.states.clear();
    informed_jam jam = choose_jam(run);
    return { std::move(jam.channels),
             jam.is_sure ? ""
                         : "there are too many ways to jam these channels to try them "
                           "all; only the choices closest to jamming the most used "
                           "channels were tried, so the true worst case may be longer" };
}

} // namespace gr::rendezvous
