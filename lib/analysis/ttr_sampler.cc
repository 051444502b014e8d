// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/ttr_sampler.h"

#include "model/importance_sampler.h"
#include "model/interruption.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

namespace gr::rendezvous {
namespace {

constexpr std::size_t lane_count = 4;
constexpr std::size_t groups_per_lane = sampling_groups / lane_count;
//! In a pass, every group has a trial of each of the importance sampler's turns.
constexpr std::uint64_t trials_per_pass =
    lane_count * groups_per_lane * importance_sampler::cycle;

//! The bins after which trials are thinned out, each about 1.4 times as late as the last.
std::vector<std::size_t> stages_of(const std::vector<std::uint64_t>& ends)
{
    std::vector<std::size_t> stages{ 15 };
    for (std::size_t bin = 16; bin < ends.size(); bin++) {
        if (ends[bin] / 7 >= ends[stages.back()] / 5 + 1 || bin + 1 == ends.size()) {
            stages.push_back(bin);
        }
    }
    return stages;
}

//! A share of the trials, which depends on no other and so can have a thread.
class sampling_lane
{
public:
    sampling_lane(std::size_t number,
                  std::unique_ptr<trial_walker> walker,
                  const sampling_plan& plan,
                  const std::vector<std::uint64_t>& ends)
        : groups(groups_per_lane, weighted_trials(ends)),
          d_number(number),
          d_walker(std::move(walker)),
          d_plan(plan),
          d_ends(ends),
          d_stages(stages_of(ends)),
          d_thinning(plan.seed, purpose::thinning),
          d_pools(d_stages.size())
    {
    }

    //! \p so_far are the moments that have been found, or 0.
    void run_until(std::uint64_t passes, const moments& so_far)
    {
        weigh_pools(so_far);
        for (; d_passes < passes; d_passes++) {
            const std::uint64_t first =
                (d_passes * lane_count + d_number) * (trials_per_pass / lane_count);
            for (std::uint64_t k = 0; k < trials_per_pass / lane_count; k++) {
                follow(d_plan.first_trial + first + k,
                       groups[k / importance_sampler::cycle]);
            }
        }
    }

    std::vector<weighted_trials> groups;
    double work = 0.0;
    std::uint64_t offsets = 0;
    std::size_t known_bins = SIZE_MAX; //!< before any trial was given up
    double unfollowed = 0.0;           //!< about what those would add to the sum of TTRs
    //! The same for the settled trials with drawn hops, and the sum of its squares.
    double settled = 0.0;
    double settled_squares = 0.0;

private:
    //! The trials that reach one stage with about the same likelihood ratio. Each pool is
    //! thinned by itself, as a biased trial matters for its length and not for its
    //! weight.
    static constexpr int pools_per_stage = 8;
    struct pool {
        double weight = 0.0;
        double priority = 1.0;
    };

    void follow(std::uint64_t trial, weighted_trials& tally)
    {
        constexpr double nearly_over = 0.007;
        d_walker->begin(trial);
        tally.begin();
        double revived = 1.0; // how much its own chance of lasting has been made up
        bool is_settled = false;
        for (std::size_t stage = 0;; stage++) {
            if (stage > 0 || trial % 64 == 0) {
                check_stop();
            }
            const std::uint64_t quiet = d_walker->quiet_until();
            while (stage + 1 < d_stages.size() && d_ends[d_stages[stage]] <= quiet) {
                stage++;
            }
            const std::uint64_t end = d_ends[d_stages[stage]];
            if (!d_walker->walk_within(end, most_work_of_stage(), tally)) {
                d_cut_short++;
                const std::size_t bin = d_stages[std::max<std::size_t>(stage, 1) - 1];
                give_up(bin, tally.reach(d_ends[bin], d_walker->weight()), tally);
                break;
            }
            if (tally.unmet() == 0.0) {
                break;
            }
            const bool stuck = d_walker->is_stuck();
            const double weight = tally.reach(end, d_walker->weight());
            if (stuck) {
                tally.end_as_stuck();
                break;
            }
            // Russian roulette.
            const double own = std::min(1.0, revived * tally.unmet() / nearly_over);
            const double pooled = chance_of_keeping(stage, weight);
            const double kept =
                d_walker->tries_new_offset() ? 1.0 : std::min(own, pooled);
            if (kept < 1.0 && d_thinning.uniform(trial, 0, stage) >= kept) {
                tally.scale(0.0);
                break;
            }
            tally.scale(1.0 / kept);
            revived /= own;
            const bool is_costly =
                static_cast<double>(d_walker->work()) > d_plan.most_trial_work;
            if ((is_costly && !d_walker->settle()) || stage + 1 == d_stages.size()) {
                give_up(d_stages[stage], weight / kept, tally);
                break;
            }
            if (is_costly && !std::exchange(is_settled, true) && tally.unmet() < 1.0 &&
                d_walker->has_drawn_hops()) {
                const double rest = weight / kept / rate_until(end, tally);
                settled += rest;
                settled_squares += rest * rest;
            }
        }
        work += static_cast<double>(d_walker->work() + d_walker->other_work());
        offsets = std::max(offsets, d_walker->offsets());
    }

    //! A stage usually takes less than the earlier ones together. If many trials are cut
    //! short the mean cannot be known, so each gets less than the last.
    double most_work_of_stage() const
    {
        return 3.0 * static_cast<double>(d_walker->work()) + 64.0 * d_plan.usual_work +
               4.0 * d_plan.most_trial_work / static_cast<double>(1 + d_cut_short);
    }

    static double rate_until(std::uint64_t end, const weighted_trials& tally)
    {
        return std::abs(std::log(tally.unmet())) / static_cast<double>(end);
    }

    //! The rest of the trial is guessed from its own rate of meeting so far.
    void give_up(std::size_t bin, double weight, weighted_trials& tally)
    {
        const auto slots = static_cast<double>(d_ends[bin]);
        const double rate = rate_until(d_ends[bin], tally);
        unfollowed += weight / rate;
        known_bins = std::min(known_bins, bin + 1);
        if (const double end = slots + 20.0 / rate;
            end < static_cast<double>(d_ends.back())) {
            tally.add_steady(
                rate, d_ends[bin], static_cast<std::uint64_t>(end), d_walker->weight());
        }
        tally.scale(0.0);
    }

    // Each doubling of a trial's work gets the same work in all, or less if little of the
    // moments lies beyond it. A pool's first few trials are always kept.
    double chance_of_keeping(std::size_t stage, double weight)
    {
        const int eighths = -std::ilogb(std::max(d_walker->weight(), 1e-30)) / 3;
        pool& own = d_pools[stage].at(std::clamp(eighths, 0, pools_per_stage - 1));
        own.weight += weight;
        const double excess = static_cast<double>(d_walker->work()) / d_plan.usual_work;
        const auto begun = static_cast<double>((d_passes + 1) * groups_per_lane * 2);
        const double places = std::max(1.0, own.priority * begun / excess);
        const double least = 1e-5 * std::min(d_plan.least_r, 0.01);
        return weight / std::max(excess > 0.25 ? own.weight / places : 0.0, least);
    }

    void weigh_pools(const moments& so_far)
    {
        const double trials =
            static_cast<double>(d_passes * trials_per_pass) / lane_count;
        // As more channels count in its ratio, a trial moves on to later pools.
        std::array<moments, pools_per_stage> beyond;
        beyond.fill({ 0.0, 0.0 });
        for (std::size_t stage = d_stages.size(); so_far.first > 0.0 && stage-- > 0;) {
            const auto slots = static_cast<double>(d_ends[d_stages[stage]]);
            double priority = 0.0;
            for (int k = pools_per_stage - 1; k >= 0; k--) {
                pool& each = d_pools[stage].at(k);
                const double part = 0.35 * slots * each.weight / trials;
                auto& [first, second] = beyond.at(k);
                first += part;
                second += 2.0 * slots * part;
                priority += 4.0 * first / so_far.first + 0.5 * second / so_far.second;
                each.priority = std::clamp(priority, 0.02, 2.0);
            }
        }
    }

    std::size_t d_number;
    std::unique_ptr<trial_walker> d_walker;
    const sampling_plan& d_plan;
    const std::vector<std::uint64_t>& d_ends;
    std::vector<std::size_t> d_stages;
    keyed_random d_thinning;
    std::vector<std::array<pool, pools_per_stage>> d_pools; //!< by stage
    std::uint64_t d_passes = 0;
    std::uint64_t d_cut_short = 0;
};

double sum_over(const std::vector<sampling_lane>& lanes, double sampling_lane::*figure)
{
    return std::accumulate(
        lanes.begin(), lanes.end(), 0.0, [=](double sum, const auto& lane) {
            return sum + lane.*figure;
        });
}

ttr_estimate estimate_from(const std::vector<sampling_lane>& lanes,
                           const std::vector<std::uint64_t>& ends,
                           std::uint64_t trials,
                           bool with_errors)
{
    std::vector<const weighted_trials*> groups;
    std::size_t known_bins = SIZE_MAX;
    for (const sampling_lane& lane : lanes) {
        known_bins = std::min(known_bins, lane.known_bins);
        for (const weighted_trials& group : lane.groups) {
            groups.push_back(&group);
        }
    }
    ttr_estimate found = kaplan_meier(groups, ends, std::nullopt, with_errors);
    const double missing =
        sum_over(lanes, &sampling_lane::unfollowed) / static_cast<double>(trials);
    // A small part of the mean may rest on a guess, half of which counts as an error.
    found.mean_error = std::hypot(found.mean_error, missing / 2.0);
    // So few costly trials may all be of one kind, and their scatter then shows no error.
    constexpr double few = 12.0;
    const double squares = sum_over(lanes, &sampling_lane::settled_squares);
    if (std::pow(sum_over(lanes, &sampling_lane::settled), 2) < few * squares) {
        const double doubt = 0.5 * std::sqrt(squares) / static_cast<double>(trials);
        found.mean_error = std::max(found.mean_error, doubt);
    }
    if (!(missing <= 0.03 * found.moments_of_meetings().first)) {
        found = kaplan_meier(groups, ends, known_bins, with_errors);
    }
    found.mean_error = std::isfinite(found.raw_moments().first) ? found.mean_error : 0.0;
    found.trials = trials;
    return found;
}

} // namespace

void sampling_plan::apply_effort(double effort)
{
    effort = std::max(effort, 1e-3);
    relative_error /= std::sqrt(effort);
    least_trials = std::llround(effort * static_cast<double>(least_trials));
    wanted_trials = std::llround(effort * static_cast<double>(wanted_trials));
    most_work *= effort;
    most_trial_work *= std::max(effort, 1.0);
}

double least_positive(const std::vector<double>& values)
{
    double least = 1.0;
    for (const double value : values) {
        least = value > 0.0 ? std::min(least, value) : least;
    }
    return least;
}

ttr_estimate sample_ttr(const walker_factory& make_walker, const sampling_plan& plan)
{
    const std::vector<std::uint64_t> ends = bin_ends(plan.cut_off);
    std::vector<sampling_lane> lanes;
    for (std::size_t number = 0; number < lane_count; number++) {
        lanes.emplace_back(number, make_walker(), plan, ends);
    }
    const progress_scope progress("estimating the ETTR");
    std::atomic<bool> is_stopped{ false };
    moments so_far{ 0.0, 0.0 };
    for (std::uint64_t passes = 1;;) {
        std::vector<std::future<void>> running;
        running.reserve(lanes.size());
        for (sampling_lane& lane : lanes) {
            running.push_back(std::async(
                plan.in_threads ? std::launch::async : std::launch::deferred, [&] {
                    const stop_scope scope([&] { return is_stopped.load(); });
                    lane.run_until(passes, so_far);
                }));
        }
        wait_for(running, [&] { is_stopped = true; });

        const std::uint64_t trials = passes * trials_per_pass;
        const double room = plan.most_work / sum_over(lanes, &sampling_lane::work);
        const bool has_looked =
            trials >= plan.least_trials && (trials >= plan.wanted_trials || room < 4.0);
        // The errors take most of an estimate's time, and only the last needs them.
        const bool with_errors = has_looked || room < 1.05;
        ttr_estimate found = estimate_from(lanes, ends, trials, with_errors);
        const double mean = found.raw_moments().first;
        const bool is_precise =
            std::isfinite(mean)
                ? has_looked && found.mean_error <= plan.relative_error * mean
                : trials >= 4 * plan.least_trials;
        // Half of the trials have plain states, and those go through every offset. That
        // may take four times the work, unless even so much is plainly too little.
        const std::uint64_t for_offsets =
            2 * std::max(lanes.front().offsets, lanes.back().offsets);
        const bool needs_offsets =
            trials < for_offsets && for_offsets <= 8 * plan.wanted_trials &&
            static_cast<double>(for_offsets) < 4.4 * room * static_cast<double>(trials);
        if ((is_precise && !needs_offsets) || room < (needs_offsets ? 0.25 : 1.05)) {
            found = with_errors ? found : estimate_from(lanes, ends, trials, true);
            found.offsets_tried =
                trials < for_offsets
                    ? static_cast<double>(trials) / static_cast<double>(for_offsets)
                    : 1.0;
            return found;
        }
        progress.set_share(std::min(1.0 / room, 1.0));
        so_far = found.moments_of_meetings();
        const double growth =
            std::min(needs_offsets ? 4.0 * room : room,
                     trials < plan.least_trials && plan.in_threads ? 2.0 : 1.25);
        passes = std::max(
            passes + 1, static_cast<std::uint64_t>(growth * static_cast<double>(passes)));
    }
}

} // namespace gr::rendezvous
