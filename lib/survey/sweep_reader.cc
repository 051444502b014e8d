// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/sweep_reader.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

constexpr std::size_t first_bin_column = 6;
constexpr std::size_t max_sweep_bins = 4000000;
constexpr std::size_t max_sweep_rows = 100000;
constexpr double max_hz = 1e13;

//! rtl_power repeats its last bin, and with -c may write one too many at each end.
constexpr std::size_t most_extra_bins = 3;

} // namespace

void sweep_reader::check_size(std::size_t more_bins) const
{
    if (more_bins > max_sweep_bins || d_ranges.size() > max_sweep_rows) {
        refuse("a sweep may have at most 100,000 rows and 4,000,000 bins");
    }
}

std::size_t sweep_reader::add_range(const bin_range& range)
{
    check_size(d_bins + range.bins);
    d_bins += range.bins;
    d_ranges.push_back(range);
    return d_store.add_part(range.bins);
}

power_spool sweep_reader::channels(const std::vector<std::array<double, 2>>& edges) const
{
    std::vector<std::vector<sweep_store::member>> members;
    for (const bin_range& range : d_ranges) {
        const auto first_above = [&](double hz) {
            const double bin = std::ceil((hz - range.low_hz) / range.step_hz - 0.5);
            return static_cast<std::size_t>(
                std::clamp(bin, 0.0, static_cast<double>(range.bins)));
        };
        auto& own = members.emplace_back();
        for (std::size_t k = 0; k < edges.size(); k++) {
            const sweep_store::member found{ k,
                                             first_above(edges[k][0]),
                                             first_above(edges[k][1]) };
            if (found.first < found.end) {
                own.push_back(found);
            }
        }
    }
    return d_store.channels(members, edges.size());
}

bin_range csv_sweep_reader::range_of(const cell_list& cells) const
{
    const auto number = [&](std::size_t k) {
        return k < cells.size() ? parse_number(cells[k]).value_or(NAN) : NAN;
    };
    const double low = number(2);
    const double span = number(3) - low;
    const double step = number(4);
    if (cells.size() < first_bin_column ||
        !(low >= 0.0 && low < max_hz && span < max_hz && step >= 0.01 &&
          span >= step / 2)) {
        refuse("needs a date, a time, a low and a higher frequency and a step");
    }
    // The step is printed to 0.01 Hz, so with fine bins only the row can say how many
    // there are. rtl_power's cropping can also leave it a bin short.
    const std::size_t width = filled_width(cells);
    const double written = static_cast<double>(width) - first_bin_column -
                           (width > 1 && cells[width - 1] == cells[width - 2] ? 1 : 0);
    const double least = std::round(span / (step + 0.005));
    const double most = std::round(span / (step - 0.005));
    const double bins = std::max(1.0, std::clamp(written, least, most));
    const bool is_short =
        bins > 9 && bins - 1 == static_cast<double>(width) - first_bin_column;
    return { low,
             least < most ? span / bins : step,
             static_cast<std::size_t>(std::min(bins, 1e9)) - (is_short ? 1 : 0) };
}

std::optional<std::size_t> csv_sweep_reader::find_range(std::string_view key) const
{
    // Rows mostly come in the order of the first sweep.
    if (d_next < d_keys.size() && d_keys[d_next] == key) {
        return d_next;
    }
    const auto found = d_numbers.find(std::string(key));
    return found == d_numbers.end() ? std::nullopt : std::optional(found->second);
}

void csv_sweep_reader::add_row(const cell_list& cells)
{
    const auto text_of = [&](std::size_t first, std::size_t last) {
        return std::string_view(cells[first].data(),
                                cells[last].data() + cells[last].size() -
                                    cells[first].data());
    };
    const std::string_view key = cells.size() < first_bin_column ? "" : text_of(2, 4);
    auto number = find_range(key);
    const bin_range range = number ? ranges()[*number] : range_of(cells);
    const std::size_t width = std::min(
        cells.size(), std::max(filled_width(cells), first_bin_column + range.bins));
    const std::size_t powers = width - first_bin_column;
    if (powers < range.bins || powers > range.bins + most_extra_bins) {
        refuse("has " + std::to_string(powers) +
               " powers, where its frequencies call for " + std::to_string(range.bins));
    }
    const std::size_t first =
        first_bin_column + (powers == range.bins + most_extra_bins ? 1 : 0);
    d_levels.resize(range.bins);
    for (std::size_t bin = 0; bin < range.bins; bin++) {
        d_levels[bin] = level_in(cells, first + bin);
    }
    if (!number) {
        number = add_range(range);
        d_numbers[d_keys.emplace_back(key)] = *number;
    }
    d_cropped = d_cropped || powers > range.bins + 1;
    d_next = *number + 1 == d_keys.size() ? 0 : *number + 1;
    if (add_levels(*number, d_levels)) {
        add_time(parse_clock(text_of(0, 1)));
    }
}

void spectrum_reader::add_row(const cell_list& cells)
{
    const double hz = parse_number(cells[0]).value_or(NAN);
    if (cells.size() < 2 || filled_width(cells) > 2 || !(hz >= 0.0 && hz < max_hz)) {
        refuse("needs a frequency in Hz and a power in dB");
    }
    const level_code level = level_in(cells, 1);
    check_size(d_levels.size());
    // Spectra may follow one another with no blank line.
    if (const auto count = static_cast<double>(d_levels.size());
        hz < d_last_hz ||
        (count > 8 &&
         hz - d_last_hz > 4.0 * (d_last_hz - d_first_hz) / (count - 1) + 10)) {
        end_spectrum();
    }
    d_first_hz = d_levels.empty() ? hz : d_first_hz;
    d_last_hz = hz;
    d_levels.push_back(level);
}

void spectrum_reader::add_break(std::string_view comment)
{
    end_spectrum();
    constexpr std::string_view label = "Acquisition start: ";
    if (comment.substr(0, label.size()) == label) {
        d_seconds = parse_clock(comment.substr(label.size()));
    }
}

void spectrum_reader::end_spectrum()
{
    if (d_levels.empty()) {
        return;
    }
    const auto count = static_cast<double>(d_levels.size());
    const double step = (d_last_hz - d_first_hz) / (count - 1);
    auto known = d_numbers.find(d_first_hz);
    const auto is_start_of = [&](const bin_range& range) {
        const double last = range.low_hz + (count - 0.5) * range.step_hz;
        return d_levels.size() <= range.bins &&
               std::abs(last - d_last_hz) < range.step_hz / 2;
    };
    if (known == d_numbers.end() || !is_start_of(ranges()[known->second])) {
        if (!(step > 0.0)) {
            refuse("a spectrum needs two frequencies or more");
        }
        const std::size_t number =
            add_range({ d_first_hz - step / 2, step, d_levels.size() });
        known = d_numbers.insert_or_assign(d_first_hz, number).first;
    }
    d_levels.resize(ranges()[known->second].bins, no_reading);
    if (add_levels(known->second, d_levels)) {
        add_time(d_seconds);
    }
    d_levels.clear();
}

} // namespace gr::rendezvous
