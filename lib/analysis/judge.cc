// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/judge.h"

#include <boost/math/distributions/binomial.hpp>
#include <algorithm>
#include <locale>
#include <sstream>

namespace gr::rendezvous {
namespace {

//! With fewer meetings the test misses even a rate that is wrong by a factor of two.
constexpr std::uint64_t least_meetings = 50;

// The moments of min(TTR, max_slots) are the sums of S(t) and (2t + 1) S(t) over
// t < max_slots. Far out S is smooth, and is interpolated geometrically between points
// 3% apart.
moments restricted_moments(const ttr_distribution& ttr, std::uint64_t max_slots)
{
    const double at_cut_off = ttr.survival(max_slots);
    if (const moments whole = law_of(ttr).raw_moments();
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

double two_sided_p(std::uint64_t count, std::uint64_t trials, double probability)
{
    // The computed survival is good to about this much; a meeting that it calls
    // impossible still gets a p-value near zero.
    constexpr double rounding = 1e-14;
    const boost::math::binomial expected(
        static_cast<double>(trials), std::clamp(probability, rounding, 1.0 - rounding));
    const auto k = static_cast<double>(count);
    const double at_least = count == 0 ? 1.0 : cdf(complement(expected, k - 1.0));
    return 2.0 * std::min(cdf(expected, k), at_least);
}

double variance(const moments& raw)
{
    return std::max(0.0, raw.second - raw.first * raw.first);
}

} // namespace

judge::judge(const std::optional<ttr_distribution>& prediction, std::uint64_t max_slots)
    : d_max_slots(max_slots)
{
    if (!prediction) {
        return;
    }
    d_ettr = prediction->mean();
    d_restricted = restricted_moments(*prediction, max_slots);
    const double met_in_time = 1.0 - prediction->survival(max_slots);
    d_checkpoints[max_slots] = prediction->survival(max_slots);
    for (const double share :
         { 0.05, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999 }) {
        if (met_in_time > 0.0) {
            const auto slots = static_cast<std::uint64_t>(
                std::min(prediction->quantile(share * met_in_time),
                         static_cast<double>(max_slots)));
            d_checkpoints[slots] = prediction->survival(slots);
        }
    }
}

summary judge::assess(const ttr_tally& tally) const
{
    summary result;
    result.trials = tally.trials();
    result.censored = tally.censored();
    result.max_slots = d_max_slots;
    result.ettr = d_ettr;
    if (d_ettr) {
        result.restricted_ettr = d_restricted.first;
    }
    if (tally.trials() == 0) {
        result.reason = "no trial has ended";
        return result;
    }

    // A sample that has not seen the rare bad states has a tiny, wrong variance, so the
    // predicted one is a floor.
    constexpr double z_95 = 1.959963984540054;
    const auto n = static_cast<double>(tally.trials());
    const moments sample = tally.restricted_moments(d_max_slots);
    const double spread =
        std::max(variance(sample) * n / std::max(1.0, n - 1.0), variance(d_restricted));
    const double margin = z_95 * std::sqrt(spread / n);
    result.mean_ttr = sample.first;
    result.ci95 = { std::max(1.0, sample.first - margin),
                    std::min(static_cast<double>(d_max_slots), sample.first + margin) };

    if (d_ettr) {
        give_verdict(tally, result);
    } else {
        result.reason = "there is no channel model to hold the trials against";
    }
    return result;
}

void judge::give_verdict(const ttr_tally& tally, summary& result) const
{
    double least_p = infinity;
    std::uint64_t worst = 0;
    for (const auto& [slots, survival] : d_checkpoints) {
        const double p = two_sided_p(tally.longer_than(slots), tally.trials(), survival);
        if (p < least_p) {
            least_p = p;
            worst = slots;
        }
    }
    result.p_value = std::min(1.0, least_p * static_cast<double>(d_checkpoints.size()));

    std::ostringstream reason;
    reason.imbue(std::locale::classic());
    const std::uint64_t meetings = tally.trials() - tally.censored();
    if (*result.p_value <= verdict_level) {
        result.verdict = verdict::disagrees;
        reason.precision(1);
        reason << tally.trials() - tally.longer_than(worst) << " of " << tally.trials()
               << " trials met by slot " << worst << ", where the model expects "
               << std::fixed
               << (1.0 - d_checkpoints.at(worst)) * static_cast<double>(tally.trials());
    } else if (meetings < least_meetings) {
        reason << "a verdict needs " << least_meetings << " meetings, and there were "
               << meetings;
    } else {
        result.verdict = verdict::agrees;
        reason << "the measured distribution fits the predicted one";
        if (tally.censored() > 0) {
            reason << " up to slot " << d_max_slots;
        }
    }
    result.reason = reason.str();
}

} // namespace gr::rendezvous
