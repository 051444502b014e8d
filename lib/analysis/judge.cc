// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/judge.h"

#include "analysis/binomial.h"
#include "analysis/score_test.h"
#include "analysis/shape_test.h"
#include "analysis/ttr_estimate.h"

#include <algorithm>
#include <locale>
#include <sstream>

namespace gr::rendezvous {
namespace {

//! With fewer meetings the test misses even a rate that is wrong by a factor of two.
constexpr std::uint64_t least_meetings = 50;

//! The same, for the number of trials that a survey is worth.
constexpr std::uint64_t least_surveyed_trials = 30;

//! The share of the verdict's level that goes on a survey's error. The survival
//! probabilities err together, as all come from the same free shares.
constexpr double survey_risk = verdict_level / 4;

// The moments of min(TTR, max_slots) are the sums of S(t) and (2t + 1) S(t) over
// t < max_slots. Far out S is smooth, and is interpolated geometrically between
// points 3% apart.
moments restricted_moments(const ttr_distribution& ttr, std::uint64_t max_slots)
{
    if (const ttr_estimate* estimate = distribution_base::of(ttr).estimate()) {
        return estimate->restricted_moments(max_slots);
    }
    const double at_cut_off = ttr.survival(max_slots);
    if (const moments whole = distribution_base::of(ttr).raw_moments();
        at_cut_off < 1e-13 && std::isfinite(whole.second) &&
        whole.second < 1e3 * whole.first * whole.first) {
        return whole;
    }
    moments sums{ 0.0, 0.0 };
    double here = 1.0;
    for (std::uint64_t t = 0; t < max_slots && here > 1e-15;) {
        const std::uint64_t next =
            std::min(max_slots, t + std::max<std::uint64_t>(1, t / 32));
        const double there = ttr.survival(next);
        const auto width = static_cast<double>(next - t);
        const double decay = std::log(std::max(there, 1e-300) / here) / width;
        const double area =
            here * (decay < 0.0 ? std::expm1(decay * width) / std::expm1(decay) : width);
        sums.first += area;
        sums.second += area * (2.0 * static_cast<double>(t) + width);
        t = next;
        here = there;
    }
    return sums;
}

std::array<double, 2> survival_limits(const ttr_distribution& ttr, std::uint64_t slots)
{
    // An exact distribution is good to about this much; a meeting that it calls
    // impossible still gets a p-value near zero.
    constexpr double rounding = 1e-14;
    if (const ttr_estimate* estimate = distribution_base::of(ttr).estimate()) {
        return estimate->survival_limits(slots);
    }
    const double survival = ttr.survival(slots);
    return { std::max(survival - rounding, 0.0), std::min(survival + rounding, 1.0) };
}

double variance(const moments& raw)
{
    return std::max(0.0, raw.second - raw.first * raw.first);
}

} // namespace

judge::judge(const std::optional<forecast>& predicted, std::uint64_t max_slots)
    : d_max_slots(max_slots)
{
    if (!predicted) {
        return;
    }
    const ttr_distribution& ttr = predicted->ttr;
    d_source = ttr.exact() ? prediction::formula : prediction::simulation;
    if (!std::isnan(ttr.mean())) {
        d_ettr = ttr.mean();
    }
    d_ettr_error = std::isfinite(ttr.mean()) ? ttr.standard_error() : 0.0;
    d_surveyed_trials = predicted->surveyed_trials;
    d_checks_mean = !ttr.exact() && std::isfinite(ttr.mean()) && predicted->risk == 0.0 &&
                    d_surveyed_trials == 0;
    if (predicted->family) {
        d_scores = predicted->family->scores();
        d_family = d_scores.empty() ? nullptr : predicted->family;
        d_variants = predicted->variants;
    }
    d_restricted = restricted_moments(ttr, max_slots);

    const ttr_estimate* estimate = distribution_base::of(ttr).estimate();
    const auto known = [&](std::uint64_t slots) {
        return estimate != nullptr ? std::min(estimate->known_slot(slots), max_slots)
                                   : slots;
    };
    const auto check_at = [&](std::uint64_t slots) {
        // A higher r can make a node that senses slower, by changing what seems busy.
        std::array limits = survival_limits(ttr, slots);
        for (const ttr_distribution& other :
             { predicted->quickest, predicted->slowest }) {
            const auto [low, high] = survival_limits(other, slots);
            limits = { std::min(limits[0], low), std::max(limits[1], high) };
        }
        for (std::size_t end = 0; d_surveyed_trials > 0 && end < 2; end++) {
            limits.at(end) = binomial_interval(std::clamp(limits.at(end), 0.0, 1.0),
                                               d_surveyed_trials,
                                               survey_risk)
                                 .at(end);
        }
        d_checkpoints[slots] = { ttr.survival(slots), limits };
    };
    const std::uint64_t last = known(max_slots);
    check_at(last);
    const double met_in_time = 1.0 - ttr.survival(last);
    for (const double share :
         { 0.05, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999 }) {
        if (met_in_time > 0.0) {
            check_at(known(static_cast<std::uint64_t>(std::fmin(
                ttr.quantile(share * met_in_time), static_cast<double>(last)))));
        }
    }
    d_risk =
        predicted->risk + (d_surveyed_trials > 0 ? survey_risk : 0.0) +
        (ttr.exact() ? 0.0
                     : ttr_estimate::risk * static_cast<double>(d_checkpoints.size()));
}

summary judge::assess(const ttr_tally& tally, std::uint64_t cut_short) const
{
    summary result;
    result.trials = tally.trials();
    result.censored = tally.censored();
    result.max_slots = d_max_slots;
    result.ettr = d_ettr;
    if (d_source != prediction::none) {
        result.restricted_ettr = std::isnan(d_restricted.first)
                                     ? std::nullopt
                                     : std::optional(d_restricted.first);
        result.prediction = d_source;
        result.ettr_standard_error = d_ettr_error;
    }
    if (tally.trials() == 0) {
        result.reason = cut_short == 0
                            ? "no trial has ended"
                            : "every trial was abandoned or marked as spoilt by a fault";
        return result;
    }

    // A sample that has not seen the rare bad states has a tiny, wrong variance, so the
    // predicted one is a floor. Without that there is no interval.
    const auto n = static_cast<double>(tally.trials());
    const moments sample = tally.restricted_moments(d_max_slots);
    const double spread =
        std::max(variance(sample) * n / std::max(1.0, n - 1.0), variance(d_restricted));
    const double margin = z_95 * std::sqrt(spread / n);
    result.mean_ttr = sample.first;
    if (result.restricted_ettr) {
        result.ci95 = { std::max(1.0, sample.first - margin),
                        std::min(static_cast<double>(d_max_slots),
                                 sample.first + margin) };
    } else {
        result.ci95_reason =
            d_source == prediction::none
                ? "without a prediction, the rare long trials cannot be allowed for"
                : "the prediction could not follow its longest trials "
                  "as far as the cut-off";
    }

    result.met_ci95 = binomial_interval(
        1.0 - static_cast<double>(tally.censored()) / n, tally.trials(), 0.05);

    if (d_source != prediction::none) {
        give_verdict(tally, cut_short, result);
        // The test of the distribution hardly notices a few very long trials.
        if (d_checks_mean && result.verdict == verdict::agrees &&
            sample.first - d_restricted.first >
                4.0 * std::hypot(margin / z_95, d_ettr_error)) {
            result.verdict = verdict::inconclusive;
            result.reason = "the measured mean is well above the estimated ETTR, but the "
                            "estimate may have missed rare long trials";
        }
    } else {
        result.reason = "there is no prediction to compare the trials with";
    }
    return result;
}

// The trials' error and those of the model's measurements are independent, so on each
// side their distances from the estimate add in squares.
void judge::find_factor(const ttr_tally& tally, summary& result) const
{
    const auto found = d_family->estimate(tally);
    if (!found) {
        return;
    }
    const double factor = found->factor;
    auto [low, high] = found->interval;
    std::array<double, 2> squares{ std::pow(std::log(low / factor), 2),
                                   std::pow(std::log(high / factor), 2) };
    for (const auto& ends : d_variants) {
        std::array<double, 2> shifts{};
        for (const auto& family : ends) {
            const auto other = family->estimate(tally);
            if (!other) {
                return;
            }
            const double shift = factor > 0.0
                                     ? std::log(other->factor / factor)
                                     : std::log(other->interval[1] / found->interval[1]);
            shifts = { std::min(shifts[0], shift), std::max(shifts[1], shift) };
        }
        squares = { squares[0] + shifts[0] * shifts[0],
                    squares[1] + shifts[1] * shifts[1] };
        low = factor > 0.0 ? factor * std::exp(-std::sqrt(squares[0])) : 0.0;
        high = factor > 0.0 ? factor * std::exp(std::sqrt(squares[1]))
                            : high * std::exp(shifts[1]);
    }
    result.r_factor = factor;
    result.r_factor_ci95 = { low, high };
}

std::array<double, 2> judge::exact_p_values(const ttr_tally& tally, double least_p) const
{
    // With this share the shape's tests keep the thresholds that Bonferroni's correction
    // would give them on all of the level, or nearly.
    constexpr double shape_share = 0.6;
    std::vector<double> survival;
    for (const auto& checked : d_checkpoints) {
        survival.push_back(checked.second.survival);
    }
    return { shape_test(survival, tally.trials(), least_p) / shape_share,
             score_test(d_family->counts(tally), d_family->probabilities(1.0), d_scores) /
                 (1.0 - shape_share) };
}

void judge::give_verdict(const ttr_tally& tally,
                         std::uint64_t cut_short,
                         summary& result) const
{
    double least_p = infinity;
    std::uint64_t worst = 0;
    for (const auto& [slots, expected] : d_checkpoints) {
        // The missing trials are given the outcome that suits the prediction best.
        const std::uint64_t all = tally.trials() + cut_short;
        const std::uint64_t longer = tally.longer_than(slots);
        const auto likeliest = static_cast<std::uint64_t>(
            std::round(expected.survival * static_cast<double>(all)));
        const double p = binomial_test(
            std::clamp(likeliest, longer, longer + cut_short), all, expected.limits);
        if (p < least_p) {
            least_p = p;
            worst = slots;
        }
    }
    result.p_value =
        std::min(1.0, least_p * static_cast<double>(d_checkpoints.size()) + d_risk);

    bool is_by_rate = false;
    if (d_family && d_risk == 0.0 && cut_short == 0) {
        const auto [shape, rate] = exact_p_values(tally, least_p);
        result.p_value = std::min({ 1.0, shape, rate });
        is_by_rate = rate < shape && shape > verdict_level;
    }

    std::ostringstream reason;
    reason.imbue(std::locale::classic());
    const std::uint64_t meetings = tally.trials() - tally.censored();
    // More than this could move the count at the median by a standard deviation.
    const double most_cut_short = std::sqrt(static_cast<double>(tally.trials())) / 2.0;
    const bool is_biased = static_cast<double>(cut_short) > most_cut_short;
    if (d_family && !is_biased) {
        find_factor(tally, result);
    }
    if (is_biased) {
        reason << cut_short << " of " << tally.trials() + cut_short
               << " trials were abandoned or marked as spoilt; this happens most to long "
                  "trials, so the mean may be too low";
    } else if (*result.p_value <= verdict_level && is_by_rate && result.r_factor) {
        result.verdict = verdict::disagrees;
        reason.precision(3);
        reason << "the nodes meet as if every r were " << *result.r_factor
               << " times the model's";
    } else if (*result.p_value <= verdict_level) {
        result.verdict = verdict::disagrees;
        reason.precision(1);
        reason << tally.trials() - tally.longer_than(worst) << " of " << tally.trials()
               << " trials met by slot " << worst << ", where the model expects "
               << std::fixed
               << (1.0 - d_checkpoints.at(worst).survival) *
                      static_cast<double>(tally.trials());
    } else if (meetings < least_meetings) {
        reason << "a verdict needs " << least_meetings << " meetings, and there were "
               << meetings;
    } else if (d_surveyed_trials > 0 && d_surveyed_trials < least_surveyed_trials) {
        reason << "the survey is worth only " << d_surveyed_trials
               << " trials, and a verdict needs " << least_surveyed_trials
               << "; survey for longer";
    } else {
        result.verdict = verdict::agrees;
        reason << "the measured distribution fits the predicted one";
        if (tally.censored() > 0) {
            reason << " up to slot " << d_max_slots;
        }
        if (d_surveyed_trials > 0) {
            reason << ", within the error of a survey that is worth " << d_surveyed_trials
                   << " trials";
        }
    }
    result.reason = reason.str();
}

} // namespace gr::rendezvous
