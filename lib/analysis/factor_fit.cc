// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/factor_fit.h"

#include "analysis/binomial.h"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! The log likelihood, of x, the logarithm of the factor.
class factor_likelihood
{
public:
    factor_likelihood(bins_by_factor probabilities,
                      std::vector<double> counts,
                      double largest)
        : d_probabilities(std::move(probabilities)),
          d_counts(std::move(counts)),
          d_trials(std::accumulate(d_counts.begin(), d_counts.end(), 0.0)),
          d_met(d_trials - d_counts.back()),
          d_top(std::log(largest))
    {
    }

    factor_estimate estimate() const
    {
        constexpr double drop = z_95 * z_95 / 2.0;
        if (d_met == 0.0) {
            double inside = 0.0;
            while (at(inside) < -drop && inside > bottom) {
                inside -= 1.0;
            }
            return { 0.0, { 0.0, end(inside, 1.0, -drop) } };
        }
        double best = peak_near(0.0);
        if (fits_poorly(best)) {
            const double rival = peak_near(best_octave());
            best = at(rival) > at(best) ? rival : best;
        }
        const double level = at(best) - drop;
        return { std::exp(best), { end(best, -1.0, level), end(best, 1.0, level) } };
    }

private:
    static constexpr double bottom = -60.0;

    double at(double x) const
    {
        const std::vector<double> bins = d_probabilities(std::exp(x));
        double sum = 0.0;
        for (std::size_t b = 0; b < bins.size(); b++) {
            if (d_counts[b] > 0.0) {
                sum += d_counts[b] * std::log(std::max(bins[b], least_bin_probability));
            }
        }
        return sum;
    }

    //! Strides away from x until it is under the level, and returns the last stride.
    template <class Level>
    std::array<double, 2> leave(double x, double direction, Level level) const
    {
        const double last = direction > 0 ? d_top : bottom;
        std::array<double, 2> passed{ x, x };
        for (double step = std::min(0.1, 2.0 / std::sqrt(d_trials)); passed[1] != last;
             step = std::min(2.0 * step, 2.0)) {
            passed = { passed[1],
                       std::clamp(passed[1] + direction * step, bottom, d_top) };
            if (at(passed[1]) <= level(passed[0])) {
                break;
            }
        }
        return passed;
    }

    double peak_near(double x) const
    {
        const auto height = [this](double where) { return at(where); };
        const double peak = boost::math::tools::brent_find_minima(
                                [this](double where) { return -at(where); },
                                leave(x, -1.0, height)[1],
                                leave(x, 1.0, height)[1],
                                24)
                                .first;
        return d_top - peak < 1e-4 && at(d_top) >= at(peak) ? d_top : peak;
    }

    // A peak may be a false one: far too low an r makes good states look like bad ones.
    // The right one is below the counts' own shares by about a half for each bin.
    bool fits_poorly(double x) const
    {
        double expected = -3.0;
        for (const double count : d_counts) {
            expected += count > 0.0 ? count * std::log(count / d_trials) - 1.0 : 0.0;
        }
        return at(x) < expected;
    }

    double best_octave() const
    {
        std::pair best(at(d_top), d_top);
        for (auto octave = static_cast<int>(d_top / std::log(2.0));; octave--) {
            const double x = std::min(octave * std::log(2.0), d_top);
            best = std::max(best, { at(x), x });
            // No lower factor makes so many meetings likelier than this.
            const double meeting = 1.0 - d_probabilities(std::exp(x)).back();
            if (meeting < least_bin_probability ||
                d_met * std::log(meeting) < best.first || x < bottom) {
                return best.second;
            }
        }
    }

    //! The factor at which the interval around \p x ends.
    double end(double x, double direction, double level) const
    {
        const auto [inside, outside] = leave(x, direction, [=](double) { return level; });
        if (at(outside) >= level) {
            return std::exp(outside);
        }
        std::uintmax_t most_steps = 100;
        const auto root = boost::math::tools::toms748_solve(
            [&](double where) { return at(where) - level; },
            std::min(inside, outside),
            std::max(inside, outside),
            [](double a, double b) { return b - a < 1e-7; },
            most_steps);
        return std::exp(root.first);
    }

    bins_by_factor d_probabilities;
    std::vector<double> d_counts;
    double d_trials;
    double d_met;
    double d_top;
};

} // namespace

factor_estimate
fit_factor(bins_by_factor probabilities, std::vector<double> counts, double largest)
{
    return factor_likelihood(std::move(probabilities), std::move(counts), largest)
        .estimate();
}

} // namespace gr::rendezvous
