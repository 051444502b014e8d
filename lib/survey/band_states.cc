// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/band_states.h"

#include <algorithm>
#include <utility>

namespace gr::rendezvous {
namespace {

/*!
 * A missing reading repeats the last. If many are missing that would invent long busy
 * periods, so the readings are played one after another, and again until the end.
 */
std::vector<std::uint8_t> without_gaps(const std::vector<level_code>& column,
                                       double threshold_db)
{
    std::vector<std::uint8_t> known;
    std::vector<std::size_t> latest;
    for (const level_code code : column) {
        if (code != no_reading) {
            known.push_back(level_of(code) <= threshold_db ? 1 : 0);
        }
        latest.push_back(std::max<std::size_t>(known.size(), 1) - 1);
    }
    const bool is_sparse = 20 * known.size() < 19 * column.size();
    std::vector<std::uint8_t> states(column.size(), 0);
    for (std::size_t t = 0; t < states.size() && !known.empty(); t++) {
        states[t] = known[is_sparse ? t % known.size() : latest[t]];
    }
    return states;
}

} // namespace

band_states band_states::read(const power_spool& spool,
                              double threshold_db,
                              std::uint64_t first,
                              std::uint64_t end,
                              double steps_per_row,
                              std::size_t copies)
{
    constexpr double most_entries = 1U << 20U;
    constexpr double most_rows = 1U << 17U;
    constexpr double most_readings = 1U << 22U;
    const std::size_t width = spool.channels();
    const double rows =
        std::min(most_rows, most_entries / static_cast<double>(width * copies));
    const auto codes = spool.sample(
        first,
        end,
        static_cast<std::uint64_t>(
            std::min(rows * steps_per_row, most_readings / static_cast<double>(width))));

    std::vector<std::vector<level_code>> columns(width);
    const std::size_t steps = codes.size() / width;
    for (std::size_t row = 0, step = 0; step < steps;
         step = static_cast<std::size_t>(static_cast<double>(++row) * steps_per_row +
                                         1e-6)) {
        const level_code* levels = &codes[step * width];
        // A step in which nothing was read is no time.
        if (std::count(levels, levels + width, no_reading) <
                static_cast<std::ptrdiff_t>(width) ||
            row == 0) {
            for (std::size_t k = 0; k < width; k++) {
                columns[k].push_back(levels[k]);
            }
        }
    }
    band_states states;
    for (const auto& column : columns) {
        const auto own = without_gaps(column, threshold_db);
        for (std::size_t copy = 0; copy < copies; copy++) {
            auto& shifted = states.free.emplace_back(own);
            std::rotate(shifted.begin(),
                        shifted.begin() +
                            static_cast<std::ptrdiff_t>(copy * own.size() / copies),
                        shifted.end());
        }
    }
    return states;
}

band_states band_states::part(std::size_t first, std::size_t end, bool inside) const
{
    band_states result;
    for (const auto& all : free) {
        const auto from = all.begin() + static_cast<std::ptrdiff_t>(first);
        const auto to = all.begin() + static_cast<std::ptrdiff_t>(end);
        auto& kept =
            result.free.emplace_back(inside ? from : all.begin(), inside ? to : from);
        kept.insert(kept.end(), inside ? all.end() : to, all.end());
    }
    return result;
}

std::vector<double> band_states::busy_periods(std::size_t channel) const
{
    const auto& own = free[channel];
    const auto start = std::find(own.begin(), own.end(), 1);
    std::vector<double> lengths;
    auto length = static_cast<double>(start - own.begin());
    for (auto row = own.rbegin(); row.base() != start; ++row) {
        if (*row == 0) {
            length++;
        } else if (length > 0.0) {
            lengths.push_back(std::exchange(length, 0.0));
        }
    }
    return lengths;
}

std::vector<std::size_t> band_states::rivals() const
{
    std::vector<double> busy;
    for (const auto& own : free) {
        busy.push_back(static_cast<double>(std::count(own.begin(), own.end(), 0)) /
                       static_cast<double>(rows()));
    }
    const double least = *std::min_element(busy.begin(), busy.end());
    std::vector<std::size_t> found;
    for (std::size_t k = 0; k < busy.size(); k++) {
        if (busy[k] <= least + 0.35) {
            found.push_back(k);
        }
    }
    return found;
}

state_table band_states::table(double repeats) const
{
    state_table result;
    for (std::size_t row = 0; row < rows();
         row = static_cast<std::size_t>(static_cast<double>(result.size()) / repeats +
                                        1e-6)) {
        auto& states = result.emplace_back(free.size());
        std::transform(free.begin(), free.end(), states.begin(), [row](const auto& own) {
            return own[row];
        });
    }
    return result;
}

} // namespace gr::rendezvous
