// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/shape_test.h"

#include "analysis/binomial.h"

#include <boost/math/distributions/binomial.hpp>
#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! The chances of some counts, from \c first up.
struct count_chances {
    std::uint64_t first;
    std::vector<double> chances;
};

//! The counts whose p-value is above \p least_p, each with no chance yet.
count_chances passing_counts(double survival, std::uint64_t trials, double least_p)
{
    const auto passes = [&](std::uint64_t count) {
        return binomial_test(count, trials, { survival, survival }) >
               least_p * (1.0 + 1e-6);
    };
    const auto middle =
        static_cast<std::uint64_t>(std::round(survival * static_cast<double>(trials)));
    const auto furthest = [&](std::uint64_t room, auto count_at) {
        std::uint64_t inside = 0;
        for (std::uint64_t outside = room + 1; outside - inside > 1;) {
            const std::uint64_t tried = (inside + outside) / 2;
            (passes(count_at(tried)) ? inside : outside) = tried;
        }
        return inside;
    };
    const std::uint64_t below =
        furthest(middle, [=](std::uint64_t k) { return middle - k; });
    const std::uint64_t above =
        furthest(trials - middle, [=](std::uint64_t k) { return middle + k; });
    return { middle - below, std::vector<double>(below + above + 1, 0.0) };
}

//! Adds \p weight times the chances that so many of \p trials each last with \p chance.
void add_survivors(count_chances& to, std::uint64_t trials, double chance, double weight)
{
    const auto n = static_cast<double>(trials);
    const std::uint64_t last =
        std::min<std::uint64_t>(to.first + to.chances.size() - 1, trials);
    if (last < to.first) {
        return;
    }
    const std::uint64_t peak =
        std::clamp(static_cast<std::uint64_t>(n * chance), to.first, last);
    const double at_peak =
        weight * pdf(boost::math::binomial(n, chance), static_cast<double>(peak));
    to.chances[peak - to.first] += at_peak;
    const double odds = chance / (1.0 - chance);
    double term = at_peak;
    for (std::uint64_t k = peak + 1; k <= last && term > 1e-25; k++) {
        term *= odds * static_cast<double>(trials - k + 1) / static_cast<double>(k);
        to.chances[k - to.first] += term;
    }
    term = at_peak;
    for (std::uint64_t k = peak; k > to.first && term > 1e-25; k--) {
        term *= static_cast<double>(k) / static_cast<double>(trials - k + 1) / odds;
        to.chances[k - 1 - to.first] += term;
    }
}

} // namespace

// The counts form a Markov chain: those at one time are a binomial share of those at the
// time before. What stays within the passing counts throughout is followed along it.
double
shape_test(const std::vector<double>& survival, std::uint64_t trials, double least_p)
{
    const double bound = least_p * static_cast<double>(survival.size());
    if (bound > 0.02 || bound < 1e-5 || trials > 200000) {
        return std::min(bound, 1.0);
    }
    count_chances alive{ trials, { 1.0 } };
    double before = 1.0;
    for (const double now : survival) {
        count_chances next = passing_counts(now, trials, least_p);
        const double chance = before > 0.0 ? std::min(now / before, 1.0) : 0.0;
        for (std::size_t k = 0; k < alive.chances.size(); k++) {
            add_survivors(next, alive.first + k, chance, alive.chances[k]);
        }
        alive = std::move(next);
        before = now;
    }
    const double passing =
        std::accumulate(alive.chances.begin(), alive.chances.end(), 0.0);
    return std::min(bound, 1.0 - passing + 1e-9);
}

} // namespace gr::rendezvous
