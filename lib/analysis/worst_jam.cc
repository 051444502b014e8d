// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/worst_jam.h"

#include "analysis/make_law.h"
#include "analysis/markov_system.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! For each class, the groups of some of its channels, from the heaviest.
using contested = std::vector<std::vector<std::size_t>>;

double count_ways(const contested& classes, std::size_t jammed)
{
    std::vector<double> ways(jammed + 1, 0.0);
    ways[0] = 1.0;
    for (const auto& own : classes) {
        for (std::size_t total = jammed; total > 0; total--) {
            for (std::size_t k = 1; k <= std::min(total, own.size()); k++) {
                ways[total] += ways[total - k];
            }
        }
    }
    return ways.back();
}

void list_ways(const contested& classes,
               std::size_t next,
               std::size_t jammed,
               std::size_t room,
               std::vector<std::size_t>& counts,
               jam_options& found)
{
    if (jammed == 0) {
        found.counts.push_back(counts);
        return;
    }
    for (; room >= jammed; next++) {
        const auto& own = classes[next];
        const std::size_t most = std::min(jammed, own.size());
        room -= own.size();
        for (std::size_t k = 0; k < most; k++) {
            counts[own[k]]++;
            list_ways(classes, next + 1, jammed - k - 1, room, counts, found);
        }
        for (std::size_t k = 0; k < most; k++) {
            counts[own[k]]--;
        }
    }
}

//! Roughly the nanoseconds that one exact ETTR takes.
double cost_of_law(const model_data& model, const channel_groups& groups)
{
    const auto count = static_cast<double>(groups.size());
    if (model.kind == dynamics::markov) {
        return 1e5 + 300.0 * count * std::min(joint_states(model, groups), 1e7);
    }
    return 1e4 + count * (model.table.empty() ? 3000.0
                                              : 4.0 * static_cast<double>(model.rows()));
}

} // namespace

jam_options ways_to_jam(const channel_groups& groups,
                        const channel_classes& classes,
                        const std::vector<double>& mean_r,
                        std::size_t jammed,
                        double most)
{
    std::vector<std::size_t> ranked; // each channel's group, by falling share of meetings
    for (std::size_t g = 0; g < groups.size(); g++) {
        ranked.insert(ranked.end(), groups[g].channels.size(), g);
    }
    std::stable_sort(ranked.begin(), ranked.end(), [&](std::size_t a, std::size_t b) {
        return groups[a].weight * mean_r[groups[a].channels[0]] >
               groups[b].weight * mean_r[groups[b].channels[0]];
    });
    jammed = std::min(jammed, ranked.size());
    for (std::size_t reach = ranked.size();; reach = reach * 3 / 4) {
        const std::size_t first = jammed - std::min(jammed, reach);
        const std::size_t end = std::min(ranked.size(), jammed + reach);
        std::map<std::size_t, std::vector<std::size_t>> by_class;
        for (std::size_t k = first; k < end; k++) {
            by_class[classes[groups[ranked[k]].channels[0]]].push_back(ranked[k]);
        }
        contested open;
        for (auto& entry : by_class) {
            open.push_back(std::move(entry.second));
        }
        if (reach == 0 || count_ways(open, jammed - first) <= most) {
            std::vector<std::size_t> counts(groups.size(), 0);
            for (std::size_t k = 0; k < first; k++) {
                counts[ranked[k]]++;
            }
            jam_options found{ {}, end - first == ranked.size() };
            list_ways(open, 0, jammed - first, end - first, counts, found);
            return found;
        }
    }
}

informed_jam
worst_jam(const channel_model& model, const channel_weights& weights, std::size_t jammed)
{
    constexpr double budget = 3e9;
    const model_data& data = data_of(model);
    const channel_classes classes = classify(data);
    const channel_groups groups = group_channels(classes, weights);
    // In the fast model the channels with the most meetings are the worst to lose.
    const bool is_fast = data.kind == dynamics::fast;
    const double most =
        is_fast ? 0.0 : std::clamp(budget / cost_of_law(data, groups), 2.0, 2e4);
    const jam_options options =
        ways_to_jam(groups, classes, model.mean_r(), jammed, most);

    informed_jam worst{ {}, is_fast || options.has_all };
    std::array highest{ -1.0, -1.0 };
    for (const auto& counts : options.counts) {
        std::vector<std::int64_t> lost;
        for (std::size_t g = 0; g < groups.size(); g++) {
            std::copy_n(groups[g].channels.begin(), counts[g], std::back_inserter(lost));
        }
        std::array harm{ 0.0, 0.0 };
        if (options.counts.size() > 1) {
            const law_ptr law = make_law(model, without(weights, lost));
            harm = { law->raw_moments().first, law->never_meet() };
        }
        if (harm > highest) {
            highest = harm;
            worst.channels = lost;
        }
    }
    for (std::size_t channel = 0; worst.channels.size() < jammed; channel++) {
        if (weights.at(channel) <= 0.0) {
            worst.channels.push_back(static_cast<std::int64_t>(channel));
        }
    }
    std::sort(worst.channels.begin(), worst.channels.end());
    return worst;
}

channel_weights without(channel_weights weights,
                        const std::vector<std::int64_t>& channels)
{
    for (const std::int64_t channel : channels) {
        weights.at(channel) = 0.0;
    }
    return weights;
}

} // namespace gr::rendezvous
