// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/band_fit.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

using Eigen::ArrayXd;

std::vector<occupancy>
count_blocks(const power_spool& spool, const fit_settings& settings, std::uint64_t end)
{
    constexpr std::uint64_t count = 8 * folds;
    std::vector<occupancy> blocks;
    for (std::uint64_t k = 0; k < count; k++) {
        blocks.emplace_back(spool,
                            settings.threshold_db,
                            k * end / count,
                            (k + 1) * end / count,
                            settings.lag(),
                            end);
    }
    return blocks;
}

occupancy sum_of(const std::vector<occupancy>& blocks, std::size_t skipped_fold = folds)
{
    occupancy sum(blocks.front().readings.size());
    for (std::size_t k = 0; k < blocks.size(); k++) {
        if (k * folds / blocks.size() != skipped_fold) {
            sum += blocks[k];
        }
    }
    return sum;
}

// A chain of two states forgets sooner than a real channel, so the scatter of the blocks'
// free shares has a say too.
std::vector<double> independent_readings(const std::vector<occupancy>& blocks, double lag)
{
    const occupancy all = sum_of(blocks);
    const ArrayXd rho = all.free_share();
    const ArrayXd correlation = all.correlation().pow(1.0 / lag);
    ArrayXd scatter = ArrayXd::Zero(rho.size());
    for (const occupancy& block : blocks) {
        scatter += ((block.free - rho * block.readings) / all.readings).square();
    }
    const ArrayXd by_chain = all.readings * (1.0 - correlation) / (1.0 + correlation);
    const ArrayXd worth = (scatter > 0.0)
                              .select(by_chain.min(rho * (1.0 - rho) / scatter), by_chain)
                              .max(1.0);

    // A channel that never changed is taken to have the memory of those that did.
    const auto varies = rho > 0.0 && rho < 1.0;
    const double usual = varies.any() ? std::exp(varies.select(worth.log(), 0.0).sum() /
                                                 static_cast<double>(varies.count()))
                                      : HUGE_VAL;
    return as_vector(varies.select(worth, (all.readings / lag).min(usual).max(1.0)));
}

} // namespace

band_fit fit_band(const power_spool& spool, const fit_settings& settings)
{
    const std::uint64_t steps = spool.steps();
    std::uint64_t cut = steps - steps / 4;
    auto blocks = count_blocks(spool, settings, cut);
    occupancy held(spool, settings.threshold_db, cut, steps, settings.lag(), steps);
    if (cut < steps && (sum_of(blocks).readings.min(held.readings) == 0.0).any()) {
        cut = steps;
        blocks = count_blocks(spool, settings, cut);
        held = occupancy(spool.channels());
    }
    const occupancy fitted = sum_of(blocks);
    occupancy whole = fitted;
    whole += held;
    const auto lag = static_cast<double>(settings.lag());
    band_fit found{ cut,
                    settings.is_too_slow(),
                    fitted,
                    held,
                    whole,
                    two_state_fit(fitted, settings),
                    independent_readings(blocks, lag),
                    as_vector(whole.shows_memory().select(
                        lag / whole.correlation().log().abs(), NAN)) };
    if (spool.channels() * settings.copies == 1 && !settings.one_is_enough) {
        return found;
    }

    const auto states_in = [&](std::uint64_t first, std::uint64_t end) {
        const double steps_per_row =
            settings.is_too_slow() ? 1.0 : 1.0 / settings.step_slots;
        return band_states::read(
            spool, settings.threshold_db, first, end, steps_per_row, settings.copies);
    };
    std::vector<occupancy> without_fold;
    for (std::size_t fold = 0; fold < folds; fold++) {
        without_fold.push_back(sum_of(blocks, fold));
    }
    const band_advice& advice = found.advice.emplace(
        advise({ fitted, states_in(0, cut) }, without_fold, settings));
    if (cut < steps) {
        const band_states later = states_in(cut, steps);
        const std::vector<double> uniform(later.free.size(),
                                          1.0 / static_cast<double>(later.free.size()));
        found.held_back = { advice.run.ettr(later, advice.best.p()),
                            advice.run.ettr(later, uniform),
                            advice.run.ettr(later, advice.two_state_best.p()) };
    }
    return found;
}

} // namespace gr::rendezvous
