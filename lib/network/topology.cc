// SPDX-License-Identifier: GPL-3.0-or-later
#include "network/topology.h"

#include "model/checks.h"
#include "model/combinations.h"
#include "model/keyed_random.h"
#include "network/own_sets.h"

#include <boost/pending/disjoint_sets.hpp>
#include <algorithm>
#include <charconv>
#include <cmath>

namespace gr::rendezvous {
namespace {

using link_list = std::vector<topology::link>;

template <class Test>
link_list pairs_where(std::uint32_t nodes, Test are_neighbours)
{
    link_list links;
    for (std::uint32_t a = 0; a < nodes; a++) {
        for (std::uint32_t b = a + 1; b < nodes; b++) {
            if (are_neighbours(a, b)) {
                links.push_back({ a, b });
            }
        }
    }
    return links;
}

// The second node is the one nearest to the first, so that the two are neighbours.
link_list disk_links(std::uint32_t nodes, double range, std::uint64_t seed)
{
    keyed_random random(seed, purpose::places);
    std::vector<std::complex<double>> at;
    for (std::uint32_t node = 0; node < nodes; node++) {
        at.emplace_back(random.uniform(0, node, 0), random.uniform(0, node, 1));
    }
    std::iter_swap(at.begin() + 1,
                   std::min_element(at.begin() + 1, at.end(), [&](auto a, auto b) {
                       return std::norm(a - at[0]) < std::norm(b - at[0]);
                   }));
    return pairs_where(
        nodes, [&](auto a, auto b) { return std::norm(at[a] - at[b]) <= range * range; });
}

link_list named_links(const std::string& name, std::uint32_t nodes, std::uint64_t seed)
{
    if (name == "clique") {
        return pairs_where(nodes, [](auto /*a*/, auto /*b*/) { return true; });
    }
    if (name == "line" || name == "ring") {
        const std::uint32_t around = name == "ring" ? nodes - 1 : 1;
        return pairs_where(nodes,
                           [=](auto a, auto b) { return b - a == 1 || b - a == around; });
    }
    if (name == "grid") {
        const auto width = static_cast<std::uint32_t>(std::ceil(std::sqrt(nodes)));
        return pairs_where(nodes, [=](auto a, auto b) {
            return b - a == width || (b - a == 1 && b % width != 0);
        });
    }
    const std::string disk = "disk:";
    const char* const end = name.data() + name.size();
    double range = 0.0;
    if (name.rfind(disk, 0) != 0 ||
        std::from_chars(name.data() + disk.size(), end, range).ptr != end ||
        !(range > 0.0)) {
        reject("topology", "must be clique, line, ring, grid, or disk:R with R above 0");
    }
    return disk_links(nodes, range, seed);
}

link_list listed_links(const emulator_settings& settings)
{
    link_list links;
    for (const auto& [a, b] : settings.links) {
        if (a == b || std::min(a, b) < 1 || std::max(a, b) > settings.nodes) {
            reject("links",
                   "must each join two of the ids from 1 to " +
                       std::to_string(settings.nodes) + ", which " + std::to_string(a) +
                       " and " + std::to_string(b) +
                       " are not; set `nodes` to the number of nodes");
        }
        links.push_back({ static_cast<std::uint32_t>(std::min(a, b) - 1),
                          static_cast<std::uint32_t>(std::max(a, b) - 1) });
    }
    std::sort(links.begin(), links.end());
    links.erase(std::unique(links.begin(), links.end()), links.end());
    return links;
}

} // namespace

topology::topology(const emulator_settings& settings) : d_neighbours(settings.nodes)
{
    d_links = settings.links.empty()
                  ? named_links(settings.topology, nodes(), settings.seed)
                  : listed_links(settings);
    if (const std::uint32_t node = cut_off_node()) {
        reject("topology",
               "is not connected: no path joins nodes 1 and " + std::to_string(node + 1) +
                   (settings.links.empty() ? "; try a larger R, or another seed" : ""));
    }
    if (!settings.sets.empty()) {
        const channel_sets sets(settings);
        const auto is_apart = [&](const link& ends) {
            return !sets.overlap(ends[0], ends[1]);
        };
        d_links.erase(std::remove_if(d_links.begin(), d_links.end(), is_apart),
                      d_links.end());
        if (const std::uint32_t node = cut_off_node()) {
            reject("sets",
                   "leave the network unconnected: no path of neighbours with a common "
                   "channel joins nodes 1 and " +
                       std::to_string(node + 1));
        }
        const auto overlap = [&](auto a, auto b) { return sets.overlap(a, b); };
        d_is_one_range = pairs_where(nodes(), overlap).size() == d_links.size();
    } else {
        d_is_one_range = is_clique();
    }
    for (std::uint32_t k = 0; k < d_links.size(); k++) {
        const auto [a, b] = d_links[k];
        d_neighbours[a].push_back({ b, k });
        d_neighbours[b].push_back({ a, k });
    }
}

std::uint32_t topology::cut_off_node() const
{
    boost::disjoint_sets_with_storage<> parts(nodes());
    for (const auto& [a, b] : d_links) {
        parts.union_set(a, b);
    }
    for (std::uint32_t node = 1; node < nodes(); node++) {
        if (parts.find_set(node) != parts.find_set(0U)) {
            return node;
        }
    }
    return 0;
}

std::optional<std::uint32_t> topology::link_between(std::uint32_t a,
                                                    std::uint32_t b) const
{
    const auto& near = d_neighbours[a];
    const auto found = std::partition_point(
        near.begin(), near.end(), [=](const neighbour& each) { return each.node < b; });
    return found != near.end() && found->node == b ? std::optional(found->link)
                                                   : std::nullopt;
}

void check_emulator_settings(const channel_model& model,
                             const emulator_settings& settings)
{
    settings.validate();
    check_sets(settings, model.channels());
    const auto channels = static_cast<std::int64_t>(model.channels());
    if (settings.jammed >= channels) {
        reject("jammed",
               "must be fewer than the " + std::to_string(channels) + " channels, not " +
                   std::to_string(settings.jammed));
    }
    for (const std::int64_t channel : settings.jammed_channels) {
        check_range("jammed_channels",
                    static_cast<double>(channel),
                    0,
                    static_cast<double>(channels - 1));
    }
    check_combinations({ &model, nullptr, &settings });
    if (!settings.states.empty() && settings.states.size() != model.r().size()) {
        reject("states",
               "describes " + std::to_string(settings.states.size()) +
                   " states, but the model has " + std::to_string(model.r().size()));
    }
}

emulator_settings with_links(emulator_settings settings)
{
    if (!is_plain_clique(settings)) {
        const topology network(settings);
        if (network.is_clique() && settings.topology == "clique" &&
            settings.links.empty()) {
            return settings;
        }
        settings.links.clear();
        for (const auto& [a, b] : network.links()) {
            settings.links.push_back({ a + 1, b + 1 });
        }
    }
    return settings;
}

} // namespace gr::rendezvous
