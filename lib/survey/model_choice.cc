// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/model_choice.h"

#include "analysis/symmetry.h"
#include "search/descent.h"
#include "search/ranking.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! The channels by their mean level while they are free.
std::vector<std::size_t> quietest_first(const occupancy& counts, std::size_t copies)
{
    const auto levels = as_vector((counts.free > 0.0)
                                      .select(counts.free_level_sum / counts.free,
                                              counts.level_sum / counts.readings));
    std::vector<std::size_t> order(levels.size() * copies);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) {
        return levels[a / copies] < levels[b / copies];
    });
    return order;
}

//! Among channels that the model cannot tell apart, the quietest get the largest p.
policy on_the_quietest(const channel_model& model,
                       const policy& hopping,
                       const std::vector<std::size_t>& order)
{
    const channel_classes classes = classify(data_of(model));
    std::map<std::size_t, std::vector<double>> shares;
    for (std::size_t k = 0; k < order.size(); k++) {
        shares[classes[k]].push_back(hopping.p()[k]);
    }
    for (auto& entry : shares) {
        std::sort(entry.second.begin(), entry.second.end());
    }
    std::vector<double> p(order.size());
    for (const std::size_t channel : order) {
        p[channel] = shares[classes[channel]].back();
        shares[classes[channel]].pop_back();
    }
    return p == hopping.p() ? hopping : policy(p, hopping.name());
}

class model_chooser
{
public:
    model_chooser(const fit_settings& settings, bool has_memory)
        : d_settings(settings),
          d_objective{ settings.slot_efficiency, 0, settings.min_p },
          d_run{ { settings.slot_efficiency * settings.r[0],
                   settings.slot_efficiency * settings.r[1] },
                 !has_memory              ? HUGE_VAL
                 : settings.is_too_slow() ? settings.step_slots
                                          : 1.0 }
    {
    }

    const replay& run() const { return d_run; }

    double promise(const channel_model& model, const policy& hopping) const
    {
        return score(model, d_objective, hopping);
    }

    channel_model fit(model_family family, const band_evidence& seen) const
    {
        if (family == model_family::two_states) {
            return two_state_fit(seen.counts, d_settings).model(d_settings);
        }
        return family == model_family::recorded
                   ? recorded_model(seen.states, d_run.slots_per_row, d_settings.r)
                   : three_state_model(seen.states,
                                       d_run.slots_per_row,
                                       d_settings.r,
                                       family == model_family::pooled);
    }

    std::vector<std::size_t> shortlist(const band_evidence& seen) const;

    policy search(const channel_model& model,
                  const std::vector<std::size_t>& shortlist) const;

    //! Independent chains cannot know which channels are busy together. So of two
    //! policies that they find nearly as good, that of the recorded states is taken.
    policy policy_for(model_family family,
                      const channel_model& model,
                      const band_states& states,
                      const std::vector<std::size_t>& channels) const
    {

        policy own = search(model, channels);
        if (family == model_family::recorded) {
            return own;
        }
        const policy rival =
            search(recorded_model(states, d_run.slots_per_row, d_settings.r), channels);
        return promise(model, rival) < 1.1 * promise(model, own) ? rival : own;
    }

private:
    fit_settings d_settings;
    objective d_objective;
    replay d_run;
};

// The freest channels may all be busy together, so each next one is that which best
// covers for those before it.
std::vector<std::size_t> model_chooser::shortlist(const band_evidence& seen) const
{
    constexpr std::size_t most = 8;
    constexpr std::size_t most_rivals = 64;
    const auto& free = seen.states.free;
    std::vector<std::size_t> rivals = quietest_first(seen.counts, d_settings.copies);
    const auto shares = as_vector(seen.counts.free_share());
    std::stable_sort(rivals.begin(), rivals.end(), [&](auto a, auto b) {
        return shares[a / d_settings.copies] > shares[b / d_settings.copies];
    });
    rivals.resize(std::min(rivals.size(), most_rivals));

    std::vector<std::size_t> chosen;
    std::vector<double> p(free.size(), 0.0);
    while (chosen.size() < most && !rivals.empty()) {
        const auto count = static_cast<double>(chosen.size() + 1);
        for (const std::size_t channel : chosen) {
            p[channel] = 1.0 / count;
        }
        const std::vector<double> before = d_run.chances(seen.states, p);
        std::vector<double> chances(before.size());
        std::vector<double> ettrs;
        for (const std::size_t channel : rivals) {
            for (std::size_t t = 0; t < chances.size(); t++) {
                chances[t] = before[t] + d_run.r[free[channel][t]] / (count * count);
            }
            ettrs.push_back(mean_of(d_run.waiting(chances)));
        }
        // Of those that are as good but for rounding, the first.
        const double least = *std::min_element(ettrs.begin(), ettrs.end());
        const auto best = std::find_if(ettrs.begin(), ettrs.end(), [&](double ettr) {
            return ettr <= least * (1.0 + 1e-9);
        });
        chosen.push_back(rivals[best - ettrs.begin()]);
        rivals.erase(rivals.begin() + (best - ettrs.begin()));
    }
    return chosen;
}

// A survey does not know its model well enough to repay the full search of each family.
policy model_chooser::search(const channel_model& model,
                             const std::vector<std::size_t>& shortlist) const
{
    constexpr double budget = 2e9;
    constexpr double least_share = 0.02;
    objective_function value(model, d_objective);
    descent downhill(value, budget);
    std::vector<double> start(model.channels(), 0.0);
    start[shortlist.front()] = 1.0;
    candidate best{ start };
    for (std::size_t used = 1, failures = 0; used <= shortlist.size() && failures < 2;
         used++) {
        start[shortlist[used - 1]] = used == 1 ? 1.0 : 0.5;
        const candidate found = downhill.from(start, 1e-5);
        // A policy that does not spread at all is a minimum of its own.
        failures = found.value < best.value * 0.998 || used < 3 ? 0 : failures + 1;
        best = found.value < best.value * 0.998 ? found : best;
    }
    // The best few channels need not include the best single one.
    for (const std::size_t newcomer : shortlist) {
        const std::vector<double> before = best.p;
        for (const std::size_t leaver : shortlist) {
            if (before[newcomer] < least_share && before[leaver] >= least_share) {
                start = before;
                std::swap(start[newcomer], start[leaver]);
                const candidate found = downhill.from(start, 1e-3);
                best = found.value < best.value * 0.998 ? found : best;
            }
        }
    }
    // A share that is still dwindling when the search ends is none.
    std::replace_if(
        best.p.begin(),
        best.p.end(),
        [](double share) { return share < least_share; },
        0.0);
    const double sum = std::accumulate(best.p.begin(), best.p.end(), 0.0);
    for (double& share : best.p) {
        share /= sum;
    }
    return from_shares(best.p, d_objective.min_p, "optimal");
}

struct validation {
    //! Low for a policy that does well, from a model that keeps its promises.
    double demerit() const
    {
        // A family that can fit each accident of the recording must earn its place.
        const double premium =
            std::array{ 1.0, 1.0, 1.1, 1.1 }.at(static_cast<std::size_t>(trial.family));
        // The policy may have been lucky in its channels, so the others count too.
        const double surprise =
            std::max(trial.replayed / trial.promised, alone.replayed / alone.promised);
        const double value =
            premium * std::max(trial.replayed, trial.promised) * std::max(surprise, 1.0);
        return std::isnan(value) ? HUGE_VAL : value;
    }

    family_trial trial;
    family_trial alone = trial; //!< summed over staying on each of the best channels
    std::vector<double> waiting = {}; //!< in each row of each fold, with the policy
};

std::vector<validation> validate(const model_chooser& chooser,
                                 const band_states& states,
                                 const std::vector<occupancy>& without_fold)
{
    constexpr std::size_t least_rows = 4 * folds;
    if (states.rows() < least_rows ||
        std::any_of(
            without_fold.begin(), without_fold.end(), [](const occupancy& counts) {
                return (counts.readings == 0.0).any();
            })) {
        return {};
    }
    std::vector<validation> results{ { { model_family::two_states, 0.0, 0.0 } },
                                     { { model_family::recorded, 0.0, 0.0 } } };
    if (std::isfinite(chooser.run().slots_per_row)) {
        for (const auto family : { model_family::three_states, model_family::pooled }) {
            results.insert(results.begin() + 1, { { family, 0.0, 0.0 } });
        }
    }
    for (std::size_t fold = 0; fold < folds; fold++) {
        const std::size_t first = fold * states.rows() / folds;
        const std::size_t end = (fold + 1) * states.rows() / folds;
        const band_evidence others{ without_fold[fold], states.part(first, end, false) };
        const band_states unseen = states.part(first, end, true);
        const auto shortlist = chooser.shortlist(others);
        const auto rivals = others.states.rivals();
        for (auto& [trial, alone, waiting] : results) {
            const channel_model model = chooser.fit(trial.family, others);
            const policy best = chooser.search(model, shortlist);
            const auto own =
                chooser.run().waiting(chooser.run().chances(unseen, best.p()));
            trial.promised += chooser.promise(model, best) / folds;
            trial.replayed += mean_of(own) / folds;
            waiting.insert(waiting.end(), own.begin(), own.end());
            for (const std::size_t channel : shortlist) {
                if (std::binary_search(rivals.begin(), rivals.end(), channel)) {
                    std::vector<double> p(model.channels(), 0.0);
                    p[channel] = 1.0;
                    alone.promised += chooser.promise(model, policy(p));
                    alone.replayed += chooser.run().ettr(unseen, p);
                }
            }
        }
    }
    return results;
}

//! The rows of a busy period that may have been missed by chance. Where their lengths
//! have a longer tail than a geometric one, the next may well be longer than any seen.
double next_outage(const band_states& states, std::size_t channel)
{
    const auto rivals = states.rivals();
    constexpr std::size_t enough = 100; // for a channel to show its own
    double longest = 0.0;
    double longest_of_all = 1.0;
    bool has_tails = false;
    for (const std::size_t rival : rivals) {
        const auto lengths = states.busy_periods(rival);
        if (!lengths.empty()) {
            const double most = *std::max_element(lengths.begin(), lengths.end());
            const auto periods = static_cast<double>(lengths.size() * rivals.size());
            has_tails = has_tails || most > mean_of(lengths) * (std::log(periods) + 3.0);
            longest = rival == channel && lengths.size() >= enough ? most : longest;
            longest_of_all = std::max(longest_of_all, most);
        }
    }
    return has_tails ? 2.0 * longest_of_all : longest > 0.0 ? longest : longest_of_all;
}

} // namespace

band_advice advise(const band_evidence& seen,
                   const std::vector<occupancy>& without_fold,
                   const fit_settings& settings)
{
    const channel_model simple = two_state_fit(seen.counts, settings).model(settings);
    check_objective(simple, { settings.slot_efficiency, 0, settings.min_p });
    const model_chooser chooser(settings, simple.kind() == dynamics::markov);
    // The full search takes a second on many Markov channels, and is needed only if the
    // shortlist is too short.
    const auto shortlist = chooser.shortlist(seen);
    policy optimum = chooser.search(simple, shortlist);
    const bool is_full_search =
        simple.kind() == dynamics::slow || simple.channels() <= shortlist.size() ||
        std::all_of(shortlist.begin(), shortlist.end(), [&](std::size_t k) {
            return optimum.p()[k] > settings.min_p;
        });
    if (is_full_search) {
        optimum =
            policy::optimal(simple, settings.slot_efficiency, {}, 0, settings.min_p);
    }
    const policy quiet =
        on_the_quietest(simple, optimum, quietest_first(seen.counts, settings.copies));
    band_advice advice{ model_family::two_states,
                        simple,
                        quiet,
                        is_full_search && quiet.p() == optimum.p(),
                        {},
                        {},
                        quiet,
                        chooser.promise(simple, quiet),
                        chooser.run() };

    const auto results = validate(chooser, seen.states, without_fold);
    auto chosen = results.begin();
    // The simplest model stays unless the steps contradict it.
    if (!results.empty() && std::max(chosen->alone.replayed / chosen->alone.promised,
                                     chooser.run().ettr(seen.states, quiet.p()) /
                                         advice.two_state_ettr) > 1.12) {
        chosen = std::min_element(
            results.begin(), results.end(), [](const auto& a, const auto& b) {
                return a.demerit() < b.demerit();
            });
    }
    for (const validation& result : results) {
        advice.trials.push_back(result.trial);
    }
    if (chosen != results.begin()) {
        advice.family = chosen->trial.family;
        advice.model = chooser.fit(advice.family, seen);
        advice.best =
            chooser.policy_for(advice.family, advice.model, seen.states, shortlist);
        advice.is_plain_optimum = false;
    }

    const replay& run = chooser.run();
    const std::vector<double>& p = advice.best.p();
    const std::size_t main_channel = std::max_element(p.begin(), p.end()) - p.begin();
    const double unseen = run.cost_of_outage(
        seen.states, p, main_channel, next_outage(seen.states, main_channel));

    // A policy flatters itself on the steps that chose it, and the folds' policies do
    // not.
    const double promised = chooser.promise(advice.model, advice.best);
    auto [low, high] = run.interval(run.waiting(run.chances(seen.states, p)), p, unseen);
    high += std::max(0.0, promised - run.ettr(seen.states, p));
    high =
        results.empty() ? high : std::max(high, run.interval(chosen->waiting, p, 0.0)[1]);
    advice.ettr_ci95 = { std::min(low, promised), std::fmax(high, promised) };
    return advice;
}

} // namespace gr::rendezvous
