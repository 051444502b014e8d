// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/worst_jam.h"

#include "analysis/make_distribution.h"
#include "analysis/markov_system.h"
#include "model/interruption.h"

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
double cost_of_distribution(const model_data& model, const channel_groups& groups)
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
        is_fast ? 0.0 : std::clamp(budget / cost_of_distribution(data, groups), 2.0, 2e4);
    const jam_options options =
        ways_to_jam(groups, classes, model.mean_r(), jammed, most);

    informed_jam worst{ {}, is_fast || options.has_all };
    std::array highest{ -1.0, -1.0 };
    for (const auto& counts : options.counts) {
        check_stop();
        std::vector<std::int64_t> lost;
        for (std::size_t g = 0; g < groups.size(); g++) {
            std::copy_n(groups[g].channels.begin(), counts[g], std::back_inserter(lost));
        }
        std::array harm{ 0.0, 0.0 };
        if (options.counts.size() > 1) {
            const distribution_ptr distribution =
                make_distribution(model, without(weights, lost));
            harm = { distribution->raw_moments().first, distribution->never_meet() };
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

informed_jam worst_jam(const channel_model& model,
                       const weight_mixture& mixture,
                       std::vector<std::int64_t> usual)
{
    constexpr double budget = 3e9;
    const model_data& data = data_of(model);
    const std::vector<double> mean_r = model.mean_r();
    std::vector<double> meetings(model.channels(), 0.0);
    double cost = 0.0;
    for (const channel_weights& weights : mixture.parts) {
        cost += cost_of_distribution(data, group_channels(classify(data), weights));
        for (std::size_t channel = 0; channel < weights.size(); channel++) {
            meetings[channel] += weights[channel] * mean_r[channel];
        }
    }
    std::vector<std::int64_t> ranked(meetings.size());
    std::iota(ranked.begin(), ranked.end(), 0);
    std::stable_sort(ranked.begin(), ranked.end(), [&](auto a, auto b) {
        return meetings[a] > meetings[b];
    });
    // It tries all sets among as many of the most used channels as the budget allows.
    const std::size_t jammed = usual.size();
    std::size_t among = jammed;
    for (double ways = 1.0; among < ranked.size(); among++) {
        ways *= static_cast<double>(among + 1) / static_cast<double>(among + 1 - jammed);
        if (ways * cost > budget) {
            break;
        }
    }
    const auto harm_of = [&](const std::vector<std::int64_t>& lost) {
        std::array sums{ 0.0, 0.0 };
        for (std::size_t k = 0; k < mixture.parts.size() && cost <= budget; k++) {
            check_stop();
            const distribution_ptr distribution =
                make_distribution(model, without(mixture.parts[k], lost));
            sums = { sums[0] + distribution->raw_moments().first,
                     sums[1] + distribution->never_meet() };
        }
        return sums;
    };
    informed_jam worst{ std::move(usual), !mixture.is_sample && among == ranked.size() };
    std::array highest = harm_of(worst.channels);
    for (double& sum : highest) {
        sum *= mixture.is_sample ? 1.03 : 1.0 + 1e-8;
    }
    std::vector<bool> is_lost(among, false);
    std::fill_n(is_lost.begin(), jammed, true);
    do {
        std::vector<std::int64_t> lost;
        for (std::size_t k = 0; k < among; k++) {
            lost.insert(lost.end(), is_lost[k] ? 1 : 0, ranked[k]);
        }
        // Where no distribution can be afforded, the most used channels are taken.
        if (const std::array harm = harm_of(lost); harm > highest || cost > budget) {
            highest = harm;
            worst.channels = lost;
        }
    } while (std::prev_permutation(is_lost.begin(), is_lost.end()));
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
