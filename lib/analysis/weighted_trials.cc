// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/weighted_trials.h"

#include <algorithm>
#include <utility>

namespace gr::rendezvous {
namespace {

using weight_sums = std::vector<weighted_trials::bin_sums>;

void add_sums(weight_sums& to, const weight_sums& sums, double sign)
{
    for (std::size_t bin = 0; bin < std::min(to.size(), sums.size()); bin++) {
        to[bin].met += sign * sums[bin].met;
        to[bin].ttr_sum += sign * sums[bin].ttr_sum;
        to[bin].unmet += sign * sums[bin].unmet;
        to[bin].stuck += sign * sums[bin].stuck;
        to[bin].thinned += sign * sums[bin].thinned;
    }
}

//! The bin of \p slot, or one a little before it. It is looked up by the leading bits.
std::size_t least_bin(std::uint64_t slot)
{
    constexpr unsigned kept_bits = 8;
    static const std::vector<std::uint16_t> bins = [] {
        const std::vector<std::uint64_t> ends = bin_ends(0);
        std::vector<std::uint16_t> found;
        for (std::uint64_t k = 0; k < (65U - kept_bits) << kept_bits; k++) {
            const std::uint64_t least = k % (1U << kept_bits) << (k >> kept_bits);
            found.push_back(static_cast<std::uint16_t>(
                std::lower_bound(ends.begin(), ends.end() - 1, least) - ends.begin()));
        }
        return found;
    }();
    const unsigned dropped =
        64 - __builtin_clzll(slot | 1U << (kept_bits - 1)) - kept_bits;
    return bins[(dropped << kept_bits) + (slot >> dropped)];
}

// Only what thinning took or added is shared out among the other trials. If changes of
// the likelihood ratio were too, the noise of common trials would swamp the rare ones.
ttr_estimate product_limit(const weight_sums& all,
                           const weight_sums& left_out,
                           const std::vector<std::uint64_t>& ends,
                           bool complete)
{
    weight_sums sums = all;
    add_sums(sums, left_out, -1.0);
    ttr_estimate found;
    found.complete = complete;
    std::vector<double> masses;
    double factor = 1.0;
    double later = 0.0; // than the last bin
    double unfollowed = 0.0;
    double followed_slots = 0.0;
    for (std::size_t bin = 0; bin < sums.size(); bin++) {
        const auto& [met, ttr_sum, unmet, stuck, thinned] = sums[bin];
        const auto end = static_cast<double>(ends[bin]);
        const double first = bin == 0 ? 1.0 : static_cast<double>(ends[bin - 1]) + 1.0;
        found.bins.push_back({ ends[bin],
                               0.0,
                               0.0,
                               met > 0.0 ? std::clamp(ttr_sum / met, first, end) : end });
        masses.push_back(factor * std::max(met, 0.0));
        later += factor * std::max(stuck, 0.0);
        const double moving = std::max(unmet - stuck, 0.0);
        const double noise = 1e-9 * all[bin].unmet;
        const bool is_last = bin + 1 == sums.size();
        if (is_last && !complete) {
            later += factor * moving;
        } else if (!is_last && std::abs(thinned) > noise && moving - thinned > noise) {
            factor *= moving / (moving - thinned);
        } else if ((is_last || thinned > noise) && factor > 0.0) {
            // Those left when no trial is followed any more are few, and end here.
            unfollowed = std::exchange(factor, 0.0) * moving;
            followed_slots = end;
            masses.back() += unfollowed;
        }
    }
    for (std::size_t bin = sums.size(); bin-- > 0;) {
        found.bins[bin].survival = later;
        later += masses[bin];
    }
    for (ttr_estimate::bin& each : found.bins) {
        each.survival /= later;
    }
    // What they would add to the mean, at the rate of meeting so far, is an error.
    if (const double share = unfollowed / later; share > 0.0) {
        found.mean_error = share * followed_slots / std::max(-std::log(share), 1.0);
    }
    return found;
}

} // namespace

std::vector<std::uint64_t> bin_ends(std::uint64_t cut_off)
{
    constexpr std::uint64_t single_slots = 256;
    std::vector<std::uint64_t> ends;
    for (std::uint64_t end = 1; end < 1ULL << 62U;
         end += end < single_slots ? 1 : end / 64) {
        ends.push_back(end);
    }
    if (const auto at = std::lower_bound(ends.begin(), ends.end(), cut_off);
        cut_off > 0 && at != ends.end() && *at != cut_off) {
        ends.insert(at, cut_off);
    }
    return ends;
}

void weighted_trials::begin()
{
    d_bin = 0;
    d_unmet = d_share = d_weight = 1.0;
}

void weighted_trials::add(double chance,
                          std::uint64_t slot,
                          double ttr,
                          double likelihood)
{
    const std::vector<std::uint64_t>& ends = *d_ends;
    if (ends[d_bin] < slot) {
        for (d_bin = std::max(d_bin, least_bin(slot));
             d_bin < ends.size() && ends[d_bin] < slot;) {
            d_bin++;
        }
    }
    if (d_bins.size() < d_bin + 2) {
        d_bins.resize(d_bin + 2);
    }
    const double met = d_share * d_unmet * likelihood * chance;
    // The least double may round back to itself, and the trial would then never end.
    d_unmet = d_unmet < 1e-200 ? 0.0 : d_unmet * (1.0 - chance);
    const double weight = d_share * d_unmet * likelihood;
    d_bins[d_bin].met += met;
    d_bins[d_bin].ttr_sum += met * ttr;
    d_bins[d_bin].unmet += d_weight - weight;
    d_weight = weight;
}

void weighted_trials::add_steady(double hazard,
                                 std::uint64_t from,
                                 std::uint64_t to,
                                 double likelihood)
{
    for (std::size_t bin = d_bin; from < to; bin++) {
        if (const std::uint64_t end = std::min((*d_ends)[bin], to); end > from) {
            const auto slots = static_cast<double>(end - from);
            // The mean of a geometric time that ends within those slots.
            const double whole = hazard * slots;
            const double mean =
                whole < 1e-3 ? (slots + 1.0) / 2.0 - hazard * (slots * slots - 1.0) / 12.0
                             : -1.0 / std::expm1(-hazard) - slots / std::expm1(whole);
            add(-std::expm1(-whole), end, static_cast<double>(from) + mean, likelihood);
            from = end;
        }
    }
}

double weighted_trials::reach(std::uint64_t end, double likelihood)
{
    add(0.0, end, likelihood);
    return d_weight;
}

void weighted_trials::scale(double factor)
{
    d_bins[d_bin].thinned += d_weight * (1.0 - factor);
    d_bins[d_bin + 1].unmet += d_weight * (1.0 - factor);
    d_share *= factor;
    d_weight *= factor;
}

void weighted_trials::end_as_stuck()
{
    d_bins[d_bin].stuck += d_weight;
    d_bins[d_bin + 1].unmet += std::exchange(d_weight, 0.0);
}

// Summed from the far end, the tail's small weights lose no digits to the head's.
std::vector<weighted_trials::bin_sums> weighted_trials::sums() const
{
    weight_sums all = d_bins;
    double later = 0.0;
    for (auto bin = all.rbegin(); bin != all.rend(); ++bin) {
        later += std::exchange(bin->unmet, later);
    }
    while (!all.empty() && all.back().met == 0.0 && all.back().unmet == 0.0) {
        all.pop_back();
    }
    return all;
}

ttr_estimate kaplan_meier(const std::vector<const weighted_trials*>& groups,
                          const std::vector<std::uint64_t>& ends,
                          std::optional<std::size_t> known_bins,
                          bool with_errors)
{
    std::vector<weight_sums> parts;
    weight_sums all;
    for (const weighted_trials* group : groups) {
        parts.push_back(group->sums());
        all.resize(known_bins.value_or(std::max(all.size(), parts.back().size())));
        add_sums(all, parts.back(), 1.0);
    }
    ttr_estimate found = product_limit(all, {}, ends, !known_bins);
    if (!with_errors) {
        return found;
    }
    const double scale = 1.0 - 1.0 / static_cast<double>(groups.size());
    const double mean = found.raw_moments().first;
    found.mean_error *= found.mean_error;
    for (const weight_sums& part : parts) {
        const ttr_estimate rest = product_limit(all, part, ends, found.complete);
        for (std::size_t bin = 0; bin < all.size(); bin++) {
            found.bins[bin].error +=
                scale * std::pow(rest.bins[bin].survival - found.bins[bin].survival, 2);
        }
        if (std::isfinite(mean)) {
            found.mean_error += scale * std::pow(rest.raw_moments().first - mean, 2);
        }
    }
    for (ttr_estimate::bin& each : found.bins) {
        each.error = std::sqrt(each.error);
    }
    found.mean_error = std::sqrt(found.mean_error);
    return found;
}

} // namespace gr::rendezvous
