// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/ttr_estimate.h"

#include "model/checks.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::rendezvous {

ttr_distribution ttr_estimate::published(ttr_estimate ttr)
{
    return publish(std::make_shared<ttr_estimate>(std::move(ttr)));
}

std::vector<ttr_estimate::bin>::const_iterator
ttr_estimate::bin_of(std::uint64_t slots) const
{
    return std::partition_point(
        bins.begin(), bins.end(), [=](const bin& each) { return each.end < slots; });
}

moments ttr_estimate::raw_moments() const
{
    if (!complete) {
        return is_infinite ? moments{} : moments{ unknown, unknown };
    }
    return bins.back().survival > 0.0 ? moments{} : moments_of_meetings();
}

moments ttr_estimate::restricted_moments(std::uint64_t max_slots) const
{
    const auto cut_off = static_cast<double>(max_slots);
    const double left = survival(max_slots);
    const moments met = moments_of_meetings(cut_off, left);
    return { met.first + left * cut_off, met.second + left * cut_off * cut_off };
}

double ttr_estimate::survival(std::uint64_t slots) const
{
    const auto found = bin_of(slots);
    if (found == bins.end()) {
        return never_meet();
    }
    const bin before = found == bins.begin() ? bin{ 0, 1.0, 0.0, 0.0 } : found[-1];
    // The longest time that there can be may lie within the last bin, whose mean shows
    // it.
    const auto from = static_cast<double>(before.end);
    const auto whole = static_cast<double>(found->end);
    const double end = found->survival == 0.0
                           ? std::clamp(std::round(2.0 * found->mean_ttr - from - 1.0),
                                        from + 1.0,
                                        whole)
                           : whole;
    const double to_come = std::max(end - static_cast<double>(slots), 0.0) / (end - from);
    return found->survival + to_come * (before.survival - found->survival);
}

double ttr_estimate::never_meet() const
{
    return complete ? bins.back().survival : unknown;
}

moments ttr_estimate::moments_of_meetings(double cut_off, double left) const
{
    moments sums{ 0.0, 0.0 };
    double before = 1.0;
    for (auto each = bins.begin(); each != bins.end() && before > left; ++each) {
        const double share =
            std::exchange(before, each->survival) - std::max(each->survival, left);
        const double ttr = std::min(each->mean_ttr, cut_off);
        sums.first += share * ttr;
        sums.second += share * ttr * ttr;
    }
    return sums;
}

std::uint64_t ttr_estimate::known_slot(std::uint64_t slots) const
{
    const auto found = bin_of(slots);
    return found != bins.end() ? found->end : complete ? slots : bins.back().end;
}

std::array<double, 2> ttr_estimate::survival_limits(std::uint64_t slots) const
{
    // Student's t for the groups of trials, and room for what happened in too few of them
    // to show in the error.
    constexpr double errors = 5.5;
    constexpr double unseen_trials = 30.0;
    const auto found = bin_of(slots);
    const bin& after = found == bins.end() ? bins.back() : *found;
    const double margin =
        errors * after.error + unseen_trials / static_cast<double>(trials);
    const double most = slots >= after.end      ? after.survival
                        : found == bins.begin() ? 1.0
                                                : found[-1].survival;
    const double least = found == bins.end() && !complete ? 0.0 : after.survival;
    return { std::max(least - margin, 0.0), std::min(most + margin, 1.0) };
}

// In a geometric tail, an error of a tenth in the logarithm of the survival is a tenth of
// the quantile. A third is the error of about nine trials.
bool ttr_estimate::is_well_sampled(std::uint64_t slots) const
{
    const auto found = bin_of(slots);
    if (found == bins.begin()) {
        return true;
    }
    const bin& before = found[-1];
    return before.error <=
           before.survival * std::clamp(-0.1 * std::log(before.survival), 0.07, 1.0 / 3);
}

void ttr_estimate::validate() const
{
    bin before{ 0, 1.0, 0.0, 0.0 };
    bool valid = !bins.empty() && trials > 0 && mean_error >= 0.0;
    for (const bin& each : bins) {
        valid &= each.end > before.end && each.survival >= 0.0 &&
                 each.survival <= before.survival && each.error >= 0.0 &&
                 each.mean_ttr >= 1.0;
        before = each;
    }
    if (!valid) {
        reject("prediction", "is not a distribution of TTR");
    }
}

} // namespace gr::rendezvous
