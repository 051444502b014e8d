// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/longest_gap.h"
#include "analysis/longest_wait.h"
#include "analysis/round_sieve.h"
#include "analysis/worst_effort.h"
#include "analysis/worst_search.h"
#include "hopping/catalogue.h"
#include "model/interruption.h"

#include <cmath>

namespace gr::rendezvous {
namespace {

bool run_alike(const policy& a, const policy& b)
{
    return a.info() != nullptr && b.info() != nullptr && a.name() == b.name() &&
           a.info()->parameters == b.info()->parameters && !a.private_labels() &&
           !b.private_labels();
}

//! Tries every case for each of the two times, or else searches.
class sequence_pair
{
public:
    sequence_pair(const policy& first,
                  const policy& second,
                  const worst_effort& effort,
                  const std::function<void()>& poll)
        : d_effort(effort),
          d_work(poll),
          d_layout(first, second),
          d_players{ { { first, 0, d_work }, { second, 1, d_work } } },
          d_listers{ { { d_players[0], d_work }, { d_players[1], d_work } } },
          d_shared_clock(first.shared_clock()),
          d_random_start(second.random_start() && !d_shared_clock),
          d_may_sieve(!d_shared_clock && run_alike(first, second))
    {
    }

    worst_times find()
    {
        worst_times times;
        longest_time wait;
        longest_time gap;
        // A policy that is no sequence is found out here, however large it is.
        d_work.begin(infinity);
        for (const int role : { 0, 1 }) {
            d_players[role].start(d_layout.as_case().nodes[role]);
            d_players[role].play(0, 1);
        }
        try {
            times.mean_ttr =
                d_random_start ? enumerate_any_starts(wait) : enumerate_waits(wait);
        } catch (const too_much_work&) {
            search(worst_goal::mttr, nullptr, wait);
            times.mttr_is_exact = wait.is_infinite();
            if (wait.is_infinite() && has_infinite_mean(wait.example)) {
                times.mean_ttr = infinity;
            }
        }
        if (common_channels(wait.example).empty()) {
            gap = wait;
        } else if (wait.is_infinite()) {
            gap = wait;
            gap.example.channel = common_channels(wait.example).front();
        } else {
            try {
                enumerate_gaps(wait.example, gap);
            } catch (const too_much_work&) {
                search(worst_goal::mcttr, &wait.example, gap);
                times.mcttr_is_exact = gap.is_infinite();
            }
        }
        times.mttr = wait.slots;
        times.mcttr = gap.slots;
        times.mttr_case = wait.example;
        times.mcttr_case = gap.example;
        if (wait.is_infinite()) {
            const auto& [first, second] = wait.example.nodes;
            times.never_meet_offset = static_cast<std::int64_t>(first.slot - second.slot);
        }
        return times;
    }

private:
    //! Calls visit(layout) for each, until it returns true.
    template <class Visitor>
    void for_each_layout(double limit, Visitor visit)
    {
        d_work.begin(limit, d_layout.count());
        channel_layout layout = d_layout;
        do {
            const meeting_case placed = layout.as_case();
            d_work.spend(1000 + 50 * static_cast<double>(placed.nodes[0].labels.size() +
                                                         placed.nodes[1].labels.size()));
            if (visit(placed)) {
                return;
            }
            d_work.next_part();
        } while (layout.advance());
    }

    std::array<const sequence_table*, 2> tables(const meeting_case& layout,
                                                bool cycles_only)
    {
        return { &d_listers[0].list(layout.nodes[0], cycles_only),
                 &d_listers[1].list(layout.nodes[1], cycles_only) };
    }

    double mean_on(const meeting_case& layout, longest_time& wait)
    {
        if (d_may_sieve && d_players[0].rounds() != nullptr &&
            d_players[1].rounds() != nullptr &&
            layout.nodes[0].available == layout.nodes[1].available) {
            d_players[0].place(layout.nodes[0]);
            if (const auto mean = sieve_rounds(d_players[0], layout, d_work, wait)) {
                return *mean;
            }
        }
        return longest_wait(tables(layout, false), layout, d_shared_clock, d_work, wait);
    }

    std::optional<double> enumerate_waits(longest_time& wait)
    {
        double sum = 0.0;
        for_each_layout(d_effort.mttr, [&](const meeting_case& layout) {
            sum += mean_on(layout, wait);
            return wait.is_infinite() && !std::isfinite(sum);
        });
        return std::isnan(sum)   ? std::nullopt
               : std::isinf(sum) ? std::optional(sum)
                                 : std::optional(sum / d_layout.count());
    }

    //! The mean is known only if it is infinite.
    std::optional<double> enumerate_any_starts(longest_time& wait)
    {
        for_each_layout(d_effort.mttr, [&](const meeting_case& layout) {
            if (common_channels(layout).empty()) {
                mean_on(layout, wait);
            } else {
                longest_gap_on_all(tables(layout, true), layout, d_work, wait);
            }
            return wait.is_infinite();
        });
        return wait.is_infinite() && has_infinite_mean(wait.example)
                   ? std::optional(infinity)
                   : std::nullopt;
    }

    //! Whether these channels and draws alone are found to make the mean infinite.
    bool has_infinite_mean(const meeting_case& found)
    try {
        d_work.begin(d_effort.search);
        std::array<sequence_table, 2> only;
        for (const int role : { 0, 1 }) {
            const node_case& node = found.nodes[role];
            d_players[role].start(node);
            if (!d_players[role].can_tabulate()) {
                return false;
            }
            only[role].push_back({ d_players[role].tabulate(), node.draws, 1.0, 1.0 });
        }
        longest_time unused;
        return std::isinf(
            longest_wait({ &only[0], &only[1] }, found, d_shared_clock, d_work, unused));
    } catch (const too_much_work&) {
        return false;
    }

    void enumerate_gaps(const meeting_case& known, longest_time& gap)
    {
        // Release 1.1 enumerated single pairs of sequences this large, and they stay
        // exact.
        const auto& [first, second] = known.nodes;
        const bool is_one_pair =
            d_layout.count() == 1 && first.draws.empty() && second.draws.empty();
        for_each_layout(
            d_effort.mcttr * (is_one_pair ? 9 : 1), [&](const meeting_case& layout) {
                longest_gap(
                    tables(layout, !d_shared_clock), layout, d_shared_clock, d_work, gap);
                return gap.is_infinite();
            });
    }

    void search(worst_goal goal, const meeting_case* hint, longest_time& longest)
    {
        if (!longest.is_infinite()) {
            search_for_worst(goal,
                             d_players,
                             d_layout,
                             d_shared_clock,
                             hint,
                             d_effort.search,
                             d_work,
                             longest);
        }
    }

    worst_effort d_effort;
    work_meter d_work;
    channel_layout d_layout;
    std::array<sequence_player, 2> d_players;
    std::array<sequence_lister, 2> d_listers;
    bool d_shared_clock; //!< as in a trial, where only the first node is ever ahead
    bool d_random_start;
    bool d_may_sieve;
};

//! A blind node's random hops are played as if they were uniform.
bool is_skewed(const policy& node)
{
    const auto& p = node.p();
    return node.kind() == policy_kind::blind &&
           *std::max_element(p.begin(), p.end()) *
                   static_cast<double>(node.available().size()) >
               1 + 1e-9;
}

//! Whether two blind nodes have so many radios that some must share a channel.
bool cannot_miss(const policy& first, const policy& second)
{
    if (!first.is_blind() || !second.is_blind()) {
        return false;
    }
    const auto has_all = [](const policy& node) {
        return *std::min_element(node.p().begin(), node.p().end()) > 0.0;
    };
    if (first.sets() && !(has_all(first) && has_all(second))) {
        return false; // which channels they visit depends on the draw
    }
    const meeting_case sets = channel_layout(first, second).as_case();
    const auto common = static_cast<std::int64_t>(common_channels(sets).size());
    const auto on_common = [&](const policy& node, int role) {
        const auto own = static_cast<std::int64_t>(sets.nodes[role].available.size());
        return std::max<std::int64_t>(std::min(node.radios(), own) - (own - common), 0);
    };
    return on_common(first, 0) + on_common(second, 1) > common;
}

} // namespace

worst_times worst_case(const policy& first,
                       const policy& second,
                       const worst_effort& effort,
                       const std::function<void()>& poll)
{
    check_channels("peer_p", second.channels(), first.channels());
    if (first.slot_seconds() != second.slot_seconds() && first.slot_seconds() > 0.0 &&
        second.slot_seconds() > 0.0) {
        reject("slot_seconds", "must be the same for both nodes");
    }
    worst_times times;
    try {
        times = sequence_pair(first, second, effort, poll).find();
    } catch (const draws_as_it_runs&) {
        times.mttr = times.mcttr = infinity;
    }
    if (std::isinf(times.mttr) && cannot_miss(first, second)) {
        times = {};
        times.mean_ttr = times.mttr = 1.0;
        times.mcttr = infinity;
        return times;
    }
    if (first.kind() == policy_kind::blind && second.kind() == policy_kind::blind) {
        times.mean_ttr =
            1.0 / std::inner_product(
                      first.p().begin(), first.p().end(), second.p().begin(), 0.0);
        times.never_meet_offset.reset();
        times.mttr_case.reset();
        times.mcttr_case.reset();
    } else if (is_skewed(first) || is_skewed(second)) {
        times.mean_ttr.reset();
    }
    return times;
}

worst_times worst_case(const policy& hopping,
                       const std::optional<policy>& peer_policy,
                       const std::function<void()>& poll)
{
    const progress_scope progress("finding the worst case");
    return worst_case(
        hopping, peer_policy ? *peer_policy : hopping, worst_effort(), poll);
}

} // namespace gr::rendezvous
