// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "trial.h"

namespace reference {

struct answer {
    std::vector<double> survival; //!< P(TTR > t), up to the horizon
    int trials = 0;               //!< that were sampled, or 0 if the answer is exact
    // Only in an exact answer.
    double mean = 0.0; //!< of no use if some trials never end
    double never_meet = 0.0;
};

//! What follows one state of a trial.
struct chain_row {
    std::map<int, double> next;
    double ends = 0.0;
    double is_stuck = 0.0;
    double slots = 1.0;
};

//! Every state that a trial can reach, after a first row for its start. It is empty if
//! that takes more than \p work slots.
inline std::vector<chain_row> list_states(const setup& all, int work)
{
    std::map<trial, int> numbers;
    std::vector<const trial*> states{ nullptr };
    std::vector<chain_row> rows;
    const bool draws_ranks = all.slot_offset != 0.0 && !all.capture.empty();
    if (all.drift != 0.0 || all.random_offsets || draws_ranks) {
        return {};
    }
    for (dice luck; rows.size() < states.size();) {
        const trial* const from = states[rows.size()];
        chain_row& row = rows.emplace_back();
        do {
            if (work-- < 0) {
                return {};
            }
            trial next = from != nullptr ? *from : trial(all, luck);
            if (from != nullptr && next.run_slot(luck)) {
                row.ends += luck.chance();
                continue;
            }
            const auto [found, is_new] =
                numbers.try_emplace(std::move(next), states.size());
            states.insert(states.end(), is_new ? 1 : 0, &found->first);
            row.next[found->second] += luck.chance();
        } while (luck.try_next_way());
    }
    rows[0].slots = 0.0;
    return rows;
}

inline std::vector<double> survival_of(const std::vector<chain_row>& rows, int horizon)
{
    std::vector<double> survival;
    std::vector<double> at(rows.size(), 0.0);
    at[0] = 1.0;
    while (static_cast<int>(survival.size()) <= horizon) {
        std::vector<double> later(rows.size(), 0.0);
        for (std::size_t state = 0; state < rows.size(); state++) {
            for (const auto& [next, chance] : rows[state].next) {
                later[next] += at[state] * chance;
            }
        }
        at = later;
        survival.push_back(std::accumulate(at.begin(), at.end(), 0.0));
    }
    return survival;
}

//! Takes the states out one by one, until only the start is left. Nothing is subtracted,
//! so a tiny chance keeps its digits. Returns false if that takes more than \p work.
inline bool eliminate(std::vector<chain_row>& rows, double work)
{
    std::vector<std::set<int>> before(rows.size());
    for (int state = 0; state < static_cast<int>(rows.size()); state++) {
        for (const auto& entry : rows[state].next) {
            before[entry.first].insert(state);
        }
    }
    for (int state = static_cast<int>(rows.size()) - 1; state > 0 && work > 0; state--) {
        chain_row& row = rows[state];
        row.next.erase(state);
        double leaves = row.ends + row.is_stuck;
        for (const auto& entry : row.next) {
            leaves += entry.second;
        }
        if (leaves == 0.0) {
            leaves = row.is_stuck = 1.0;
        }
        for (auto earlier = before[state].begin();
             earlier != before[state].end() && *earlier < state;
             ++earlier) {
            chain_row& from = rows[*earlier];
            const double share = from.next.extract(state).mapped() / leaves;
            from.ends += share * row.ends;
            from.is_stuck += share * row.is_stuck;
            from.slots += share * row.slots;
            for (const auto& [next, chance] : row.next) {
                from.next[next] += share * chance;
                before[next].insert(*earlier);
                work--;
            }
        }
    }
    return work > 0;
}

//! Runs trials for about \p work slots in all.
inline answer sample(const setup& all, int horizon, int work, std::uint64_t seed)
{
    constexpr int least_trials = 30;
    answer found{ std::vector<double>(horizon + 1, 0.0) };
    for (dice luck(seed); work > 0 || found.trials < least_trials; found.trials++) {
        trial now(all, luck);
        for (int slot = 0; slot <= horizon; slot++, work--) {
            found.survival[slot]++;
            if (slot == horizon || now.run_slot(luck)) {
                break;
            }
        }
        work -= 2;
    }
    for (double& share : found.survival) {
        share /= found.trials;
    }
    return found;
}

//! Exact if the experiment is small enough, and otherwise sampled.
inline answer solve(const setup& all, int horizon, int work, std::uint64_t seed)
{
    std::vector<chain_row> rows = list_states(all, work);
    const std::vector<double> survival =
        rows.empty() ? std::vector<double>() : survival_of(rows, horizon);
    if (rows.empty() || !eliminate(rows, 20.0 * work)) {
        return sample(all, horizon, work, seed);
    }
    return { survival, 0, rows[0].slots, rows[0].is_stuck };
}

} // namespace reference
