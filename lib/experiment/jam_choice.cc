// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/jam_choice.h"

#include "analysis/crowding.h"
#include "experiment/never_meet.h"
#include "experiment/pair_formula.h"
#include "hopping/catalogue.h"
#include "simulation/network_simulator.h"

#include <numeric>

namespace gr::rendezvous {
namespace {

using visit_counts = std::vector<std::uint64_t>;

// These samples have a seed of their own, so that a run's seed does not change the
// jammer.
visit_counts visits_of_hops(const run_description& run)
{
    visit_counts visits(run.nodes.front().hopping.channels(), 0);
    const std::uint64_t slots = std::min<std::uint64_t>(64 * visits.size(), 4096);
    for (std::uint32_t place = 0; place < run.nodes.size(); place++) {
        node_settings settings = run.nodes[place].settings;
        settings.seed = 0;
        settings.max_slots = INT64_MAX;
        hopper node = hopper::at_place(run.nodes[place].hopping, settings, place);
        for (std::uint64_t k = 0; k < 64 * slots; k++) {
            if (const std::uint32_t channel =
                    node.roughly_at(first_extra_trial + k / slots, k % slots).channel;
                channel < visits.size()) {
                visits[channel]++;
            }
        }
    }
    return visits;
}

//! Where an algorithm goes by what it senses or learns, only whole trials show that.
visit_counts visits_in_trials(const run_description& run)
{
    std::vector<node_description> nodes = all_nodes(run);
    for (node_description& node : nodes) {
        node.settings.seed = 0;
        node.settings.max_slots = 1000;
    }
    emulator_description unjammed{ run.emulator.value().model,
                                   with_links(run.emulator->settings) };
    unjammed.settings.seed = unjammed.settings.jammed = 0;
    network_simulator simulator(nodes, unjammed);
    visit_counts visits(unjammed.model.channels(), 0);
    const std::uint64_t most_slots = (is_custom(run) ? 200000 : 2000000) / nodes.size();
    trial_record record;
    for (std::uint64_t k = 0, slots = 0; k < 10000 && slots < most_slots; k++) {
        record.trial = first_extra_trial + k;
        simulator.run(record, &visits);
        slots += record.ttr.value_or(nodes[0].settings.max_slots);
    }
    return visits;
}

//! A protocol's nodes coincide equally often on all the channels that both use.
visit_counts worth_to_protocol(const run_description& run)
{
    const std::vector<double> r = run.emulator.value().model.mean_r();
    const auto second = channels_used(run.nodes.at(1), 1);
    visit_counts worth(r.size(), 0);
    for (const std::int64_t channel : channels_used(run.nodes[0], 0)) {
        if (std::binary_search(second.begin(), second.end(), channel)) {
            worth[channel] = 1 + static_cast<std::uint64_t>(1e12 * r[channel]);
        }
    }
    return worth;
}

//! Sets that hold every channel change a blind policy's draws, and must not change which
//! of two equally harmful channels is jammed.
run_description without_full_sets(run_description run)
{
    for (node_description& node : run.nodes) {
        const policy own = node.hopping;
        const auto& sets = own.sets();
        if (own.is_blind() && sets &&
            sets->common == static_cast<std::int64_t>(own.channels())) {
            std::vector<std::int64_t> all(own.channels());
            std::iota(all.begin(), all.end(), 0);
            node.hopping = policy(blind_shares(own, all));
        }
    }
    return run;
}

std::vector<std::int64_t> most_visited(const run_description& run, std::size_t count)
{
    const bool are_protocols =
        !any_policy(run, [](const policy& own) { return !own.is_protocol(); });
    const visit_counts visits = are_protocols                  ? worth_to_protocol(run)
                                : observes(run) || learns(run) ? visits_in_trials(run)
                                                               : visits_of_hops(run);
    std::vector<std::int64_t> order(visits.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) {
        return visits[a] > visits[b];
    });
    order.resize(count);
    std::sort(order.begin(), order.end());
    return order;
}

//! The weights of two blind policies on each pair of drawn sets, or on a sample of those.
weight_mixture weights_on_sets(const run_description& run, std::size_t most)
{
    const policy& first = run.nodes[0].hopping;
    const auto& sizes = first.sets().value().sizes;
    const std::int64_t common = first.sets()->common;
    // For each channel, a bit for each node that has it.
    std::vector<unsigned> owners(first.channels() - sizes[0] - sizes[1] + common, 0);
    owners.insert(owners.end(), sizes[0] - common, 1);
    owners.insert(owners.end(), sizes[1] - common, 2);
    owners.insert(owners.end(), common, 3);
    const auto weights = [&] {
        channel_weights both(owners.size(), run.nodes[0].settings.slot_efficiency());
        for (const unsigned node : { 0, 1 }) {
            std::vector<std::int64_t> own;
            for (std::size_t channel = 0; channel < owners.size(); channel++) {
                own.insert(own.end(),
                           owners[channel] >> node & 1U,
                           static_cast<std::int64_t>(channel));
            }
            const std::vector<double> p = blind_shares(run.nodes[node].hopping, own);
            std::transform(
                both.begin(), both.end(), p.begin(), both.begin(), std::multiplies());
        }
        return both;
    };
    weight_mixture found;
    do {
        found.parts.push_back(weights());
        found.is_sample = std::next_permutation(owners.begin(), owners.end());
    } while (found.is_sample && found.parts.size() < most);
    keyed_random random(0, purpose::channel_sets);
    for (std::size_t k = 0; found.is_sample && k < most; k++) {
        for (std::size_t place = 1; place < owners.size(); place++) {
            std::swap(owners[place], owners[random.bits(k, 0, place) % (place + 1)]);
        }
        found.parts[k] = weights();
    }
    return found;
}

//! The same for the first pair of a network whose nodes draw their sets by themselves.
weight_mixture weights_in_network(const run_description& run, std::size_t most)
{
    const emulator_settings& network = run.emulator.value().settings;
    const topology links(network);
    std::vector<node_description> nodes = all_nodes(run);
    std::vector<std::vector<double>> p(nodes.size());
    weight_mixture found{ {}, true };
    std::vector<hopper> hoppers;
    for (node_description& node : nodes) {
        node.settings.seed = 0;
        hoppers.push_back(hopper::at_place(node.hopping, node.settings, hoppers.size()));
    }
    const std::size_t count = std::clamp<std::size_t>(
        (1U << 24U) / (nodes.size() * nodes[0].hopping.channels()), 16, most);
    for (std::size_t k = 0; k < count; k++) {
        check_stop();
        for (std::size_t node = 0; node < nodes.size(); node++) {
            hoppers[node].at(k, 0);
            const policy& own = nodes[node].hopping;
            p[node] = own.sets() ? blind_shares(own, hoppers[node].host()->channels())
                                 : own.p();
        }
        found.parts.push_back(pair_weights(links, p, nodes[0].settings, network.capture));
    }
    return found;
}

bool treats_channels_alike(const run_description& run)
{
    const channel_classes classes = classify(data_of(run.emulator.value().model));
    return std::equal(classes.begin() + 1, classes.end(), classes.begin()) &&
           !any_policy(run, [](const policy& own) {
               return !std::equal(own.p().begin() + 1, own.p().end(), own.p().begin());
           });
}

} // namespace

informed_jam choose_jam(const run_description& given)
{
    const run_description run = without_full_sets(given);
    const auto& [model, network] =
        std::tie(run.emulator.value().model, run.emulator->settings);
    if (!must_choose_channels(network)) {
        return { network.jammed_channels };
    }
    const progress_scope progress("choosing the jammer's channels");
    if (is_blind(run)) {
        return worst_jam(model, weights_of(run), network.jammed);
    }
    std::vector<std::int64_t> visited = most_visited(run, network.jammed);
    if (any_policy(run, [](const policy& own) { return !own.is_blind(); }) ||
        treats_channels_alike(run)) {
        return { visited };
    }
    const std::size_t most_pairs = model.kind() == dynamics::markov ? 256 : 2048;
    const auto& sets = run.nodes[0].hopping.sets();
    return worst_jam(model,
                     sets && !sets->independent ? weights_on_sets(run, most_pairs)
                                                : weights_in_network(run, most_pairs),
                     std::move(visited));
}

run_description with_jam_chosen(run_description run)
{
    run.emulator.value().settings.jammed_channels = choose_jam(run).channels;
    return run;
}

} // namespace gr::rendezvous
