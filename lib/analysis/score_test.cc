// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/score_test.h"

#include <unsupported/Eigen/FFT>
#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! The sum of many trials' whole scores, as far out as it goes but once in 1e12.
struct whole_sum {
    whole_sum(const std::vector<double>& probabilities,
              const std::vector<double>& scores,
              double unit,
              double trials)
    {
        const double least = *std::min_element(scores.begin(), scores.end());
        for (const double score : scores) {
            levels.push_back(std::round((score - least) / unit));
        }
        const double each =
            std::inner_product(levels.begin(), levels.end(), probabilities.begin(), 0.0);
        double variance = 0.0;
        for (std::size_t b = 0; b < levels.size(); b++) {
            variance +=
                trials * probabilities[b] * (levels[b] - each) * (levels[b] - each);
        }
        // Bernstein's inequality.
        constexpr double log_risk = 29.0;
        const double range = *std::max_element(levels.begin(), levels.end());
        const double reach =
            2.0 * log_risk * range / 3.0 + std::sqrt(2.0 * log_risk * variance);
        first = std::floor(std::max(0.0, trials * each - reach));
        width = std::min(trials * range, trials * each + reach) - first + 1.0;
        width = std::exp2(std::ceil(std::log2(std::max(width, range + 4.0))));
    }

    std::vector<double> levels; //!< by bin
    double first;
    double width; //!< a power of two
};

} // namespace

double score_test(const std::vector<double>& counts,
                  const std::vector<double>& probabilities,
                  const std::vector<double>& scores)
{
    constexpr double widest = 1U << 17U;
    const double trials = std::accumulate(counts.begin(), counts.end(), 0.0);
    double unit = 0.02; // a fifth of the score of a usual trial
    whole_sum sum(probabilities, scores, unit, trials);
    while (sum.width > widest) {
        sum = whole_sum(probabilities, scores, unit *= 2.0, trials);
    }

    const auto size = static_cast<std::size_t>(sum.width);
    std::vector<double> masses(size, 0.0);
    for (std::size_t b = 0; b < counts.size(); b++) {
        masses[static_cast<std::size_t>(sum.levels[b])] += probabilities[b];
    }
    thread_local Eigen::FFT<double> fft; // it keeps its tables
    fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
    std::vector<std::complex<double>> spectrum;
    fft.fwd(spectrum, masses);
    const double vanishing = std::exp(-100.0 / trials);
    for (std::complex<double>& term : spectrum) {
        term = std::norm(term) > vanishing ? std::pow(term, trials) : 0.0;
    }
    spectrum[0] = 1.0;
    fft.inv(masses, spectrum);

    const double seen =
        std::inner_product(counts.begin(), counts.end(), sum.levels.begin(), 0.0);
    double below = 0.0;
    double above = 0.0;
    const auto start = static_cast<std::size_t>(std::fmod(sum.first, sum.width));
    for (std::size_t k = 0; k < size; k++) {
        const double value = sum.first + static_cast<double>(k);
        below += value <= seen ? masses[(start + k) % size] : 0.0;
        above += value >= seen ? masses[(start + k) % size] : 0.0;
    }
    return std::min(1.0,
                    2.0 * std::max(0.0, std::min(below, above)) + 1e-10 + 1e-15 * trials);
}

} // namespace gr::rendezvous
