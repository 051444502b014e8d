// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/duty_cycle.h"

#include "hopping/protocol.h"
#include "model/interruption.h"

namespace gr::rendezvous {
namespace {

bool is_awake(algorithm_host& host, std::uint64_t slot)
{
    bool found = false;
    for (std::int64_t radio = 0; radio < host.view().radios; radio++) {
        found |= host.hop(slot, radio) != algorithm::idle;
    }
    return found;
}

//! Plays an algorithm alone. Its work is in calls of a plug-in.
class awake_counter
{
public:
    awake_counter(algorithm_host& host, double most_work)
        : d_host(host), d_most_work(most_work)
    {
    }

    double work() const
    {
        return d_other_work + static_cast<double>(d_host.batches().value_or(0));
    }

    //! Whether the present trial has taken any of the module's random numbers.
    bool has_drawn() const { return d_host.draws() > 0 || d_host.stream_position() > 0; }

    void start(std::uint64_t trial)
    {
        d_host.start(first_extra_trial + trial);
        d_other_work += 8.0;
        d_slot = 0;
        share_of(d_host.lead_in());
    }

    //! Of the next \p slots. NaN if the work runs out.
    double share_of(std::uint64_t slots)
    {
        double awake = 0.0;
        for (const std::uint64_t end = d_slot + slots; d_slot < end; d_slot++) {
            if (work() > d_most_work) {
                return std::nan("");
            }
            if (d_slot % 1024 == 1023) {
                check_stop();
            }
            awake += is_awake(d_host, d_slot) ? 1.0 : 0.0;
            d_other_work += 1.0 / 64;
        }
        return awake / static_cast<double>(slots);
    }

    //! Of the slots until the work has reached \p until.
    double share_until(double until)
    {
        double sum = 0.0;
        double count = 0.0;
        for (; count == 0.0 || work() < std::min(until, d_most_work); count++) {
            sum += share_of(1);
        }
        return sum / count;
    }

private:
    algorithm_host& d_host;
    double d_most_work;
    double d_other_work = 0.0;
    std::uint64_t d_slot = 0;
};

//! The trials' shares of awake slots.
struct share_sums {
    double trials = 0.0;
    double sum = 0.0;
    double squares = 0.0;

    void add(double share)
    {
        trials++;
        sum += share;
        squares += share * share;
    }

    //! Whether the standard error is at most this \p part of the mean.
    bool is_within(double part) const
    {
        return std::sqrt(std::max(squares - sum * sum / trials, 0.0)) <= part * sum;
    }

    bool could_include(double share) const
    {
        const double variance =
            std::max(squares / trials - std::pow(sum / trials, 2), 0.0);
        return std::abs(share - sum / trials) <= 6.0 * std::sqrt(variance) + 1e-6;
    }

    std::optional<double> mean() const
    {
        return trials > 0.0 && is_within(0.1) ? std::optional(sum / trials)
                                              : std::nullopt;
    }
};

//! Of trials that are played in two halves.
struct halved_trials {
    share_sums whole;
    share_sums late;
    share_sums change; //!< from the first half to the second
    bool is_enough = false;

    bool do_halves_differ() const
    {
        return std::abs(change.sum) > 3.0 * std::sqrt(change.squares);
    }
};

// A plug-in may sleep at random, so its trials are repeated until their mean is precise.
// Equal trials do not rule out a rare waking, so a random sleeper always gets much work.
halved_trials
play_halves(algorithm_host& host, std::uint64_t slots, double work, double most_work)
{
    constexpr double least_trials = 8; // fewer may be equal by chance
    awake_counter counter(host, most_work);
    halved_trials found;
    const share_sums& shares = found.whole;
    while (!found.is_enough && counter.work() < most_work) {
        counter.start(static_cast<std::uint64_t>(shares.trials));
        const double early = counter.share_of(slots);
        const double late = counter.share_of(slots);
        if (std::isnan(early + late)) {
            break;
        }
        found.whole.add((early + late) / 2);
        found.late.add(late);
        found.change.add(late - early);
        const bool sleeps_at_random = counter.has_drawn() && shares.sum < shares.trials;
        const double least_work = sleeps_at_random   ? 4 * work
                                  : shares.sum > 0.0 ? 0.0
                                                     : work;
        const bool has_looked = shares.trials >= least_trials
                                    ? counter.work() > least_work
                                    : !counter.has_drawn() && counter.work() > work;
        found.is_enough =
            has_looked && shares.is_within(shares.trials < 32 ? 1e-6 : 0.01);
    }
    found.is_enough |= shares.trials >= least_trials;
    return found;
}

// Whole periods are played, since a part of one may be all sleep. If a plug-in's first
// slots are unlike its later ones, its trials are made longer and their start is left
// out.
std::optional<double> over_periods(algorithm_host& host, double work, double most_work)
{
    const std::uint64_t period = std::max<std::uint64_t>(host.period(), 1);
    if (host.hopping().kind() != policy_kind::custom) {
        awake_counter counter(host, most_work);
        counter.start(0);
        const double share = counter.share_of(multiple_from(64, period));
        return std::isnan(share) ? std::nullopt : std::optional(share);
    }
    const std::uint64_t shortest = multiple_from(32, period);
    const std::uint64_t longest = multiple_from(static_cast<std::uint64_t>(work), period);
    const auto is_like_a_long_trial = [&](const share_sums& shares) {
        awake_counter counter(host, 2 * most_work);
        counter.start(0);
        return shares.could_include(counter.share_of(longest));
    };
    for (std::uint64_t slots = shortest;; slots *= 8) {
        const halved_trials found = play_halves(host, slots, work, 2 * most_work);
        if (!found.is_enough) {
            return std::nullopt;
        }
        const share_sums& shares = slots == shortest ? found.whole : found.late;
        if (!found.do_halves_differ() &&
            (2 * slots >= longest || is_like_a_long_trial(shares))) {
            return shares.mean();
        }
    }
}

// It may sleep in cycles that are longer than what is played, so the halves must agree.
std::optional<double> without_period(algorithm_host& host, double work, double most_work)
{
    awake_counter counter(host, most_work);
    share_sums shares;
    double early = 0.0;
    do {
        counter.start(static_cast<std::uint64_t>(shares.trials));
        // Most plug-ins never sleep, and after two long trials brief ones confirm that.
        const bool is_brief = shares.trials >= 2 && shares.sum == shares.trials;
        const double half = work / (is_brief ? 128 : 8);
        const double first = counter.share_until(counter.work() + half);
        early += first;
        shares.add((first + counter.share_until(counter.work() + half)) / 2);
    } while (shares.trials < (counter.has_drawn() ? 16 : 4));
    const bool is_steady =
        early > 0.0 && std::abs(early - shares.sum) <= 0.1 * shares.sum;
    return is_steady ? shares.mean() : std::nullopt;
}

std::optional<double>
duty_cycle_of(const node_description& node, std::size_t place, std::size_t nodes)
{
    const policy& own = node.hopping;
    const bool may_sleep = own.kind() == policy_kind::drseq ||
                           own.kind() == policy_kind::sequence ||
                           own.kind() == policy_kind::custom;
    if (!may_sleep && !own.is_protocol()) {
        return 1.0;
    }
    const double effort = own.kind() == policy_kind::custom ? node.settings.effort : 1.0;
    if (!own.info()->make || effort == 0.0) {
        return std::nullopt;
    }
    algorithm_host host(own, node.settings, static_cast<int>(place));
    host.start(first_extra_trial);
    if (own.is_protocol()) {
        return host.protocol()->duty_cycle();
    }
    const double work = 4e4 * effort / static_cast<double>(nodes);
    const auto played = host.period() > 0 ? over_periods : without_period;
    return played(host, std::max(work, 256.0), std::max(8 * work, 4e4));
}

} // namespace

std::vector<double> duty_cycles(const run_description& run)
try {
    const std::vector<node_description> nodes = all_nodes(run);
    if (run.duty_cycle.size() == nodes.size()) {
        return run.duty_cycle;
    }
    std::vector<double> shares;
    for (const node_description& node : nodes) {
        const policy& own = node.hopping;
        const bool is_like_first = !shares.empty() &&
                                   own.kind() == policy_kind::sequence &&
                                   own.info() == nodes[0].hopping.info() &&
                                   own.radios() == nodes[0].hopping.radios();
        const auto share =
            is_like_first ? shares[0] : duty_cycle_of(node, shares.size(), nodes.size());
        if (!share) {
            return {};
        }
        shares.push_back(*share);
    }
    return shares;
} catch (const std::exception&) {
    return {}; // its first trial will say why
}

} // namespace gr::rendezvous
