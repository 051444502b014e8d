// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/table_reader.h"

#include "model/checks.h"

#include <gnuradio/rendezvous/channel_model.h>
#include <algorithm>

namespace gr::rendezvous {

table_reader::table_reader(char delimiter, std::uint64_t first_line, table_layout layout)
    : row_reader(delimiter, first_line),
      d_layout(std::move(layout)),
      d_levels(d_layout.levels.size()),
      d_rows(d_levels.size())
{
}

std::size_t table_reader::number_of_key(const cell_list& cells, std::size_t column)
{
    const std::string key(cells[column]);
    if (const auto found = d_numbers.find(key); found != d_numbers.end()) {
        if (d_levels.size() > 1) {
            refuse(quoted_cell(key) + " has a row already", column);
        }
        return found->second;
    }
    if (key.empty()) {
        refuse("does not say which channel it belongs to", column);
    }
    if (d_keys.size() == max_channels) {
        refuse("is past the limit of 4,096 channels", column);
    }
    d_keys.push_back(key);
    return d_numbers[key] = d_single_readings.add_part(1);
}

double table_reader::seconds_in(const cell_list& cells) const
{
    double seconds = d_layout.times.empty() ? NAN : 0.0;
    if (!d_layout.clocks.empty()) {
        std::string text;
        for (const std::size_t column : d_layout.clocks) {
            text.append(cells[column]).push_back(' ');
        }
        seconds = parse_clock(text);
    }
    for (const auto& [column, unit] : d_layout.times) {
        seconds += unit * parse_number(cells[column]).value_or(NAN);
    }
    return seconds;
}

void table_reader::add_row(const cell_list& cells)
{
    if (cells.size() < d_layout.width || filled_width(cells) > d_layout.width) {
        refuse("the first row has " + std::to_string(d_layout.width) +
               " columns, and this one " + std::to_string(filled_width(cells)));
    }
    for (std::size_t k = 0; k < d_levels.size(); k++) {
        d_levels[k] = level_in(cells, d_layout.levels[k]);
    }
    const std::size_t part = d_layout.key ? number_of_key(cells, *d_layout.key) : 0;
    if (!d_layout.key || d_levels.size() > 1) {
        d_rows.add(d_levels.data(), 1);
        add_time(seconds_in(cells));
        return;
    }
    if (d_runs && part + 1 < d_keys.size()) {
        d_runs.reset();
    } else if (d_runs) {
        d_runs->resize(d_keys.size());
        d_runs->back()++;
        d_rows.add(d_levels.data(), 1);
    }
    // Where the rows are sorted by channel, the first channel's times serve for all.
    if (d_single_readings.add(part, d_levels.data()) && (!d_runs || part == 0)) {
        add_time(seconds_in(cells));
    }
}

power_spool table_reader::side_by_side(const std::vector<std::size_t>& places) const
{
    const std::vector<std::uint64_t>& runs = d_runs.value();
    const std::uint64_t steps = *std::max_element(runs.begin(), runs.end());
    power_spool result(runs.size());
    result.in_pieces(0, steps, [&](std::uint64_t first, std::uint64_t end) {
        std::vector<level_code> rows((end - first) * runs.size(), no_reading);
        std::uint64_t start = 0;
        for (std::size_t key = 0; key < runs.size(); start += runs[key++]) {
            const auto own = d_rows.read(start + std::min(first, runs[key]),
                                         start + std::min(end, runs[key]));
            for (std::size_t t = 0; t < own.size(); t++) {
                rows[t * runs.size() + places.at(key)] = own[t];
            }
        }
        result.add(rows.data(), end - first);
    });
    return result;
}

power_spool table_reader::channels(const std::vector<std::size_t>& places)
{
    if (!d_layout.key) {
        return std::move(d_rows);
    }
    if (d_levels.size() > 1) {
        return d_rows.transposed();
    }
    if (d_runs && !d_runs->empty()) {
        return side_by_side(places);
    }
    // Long runs of one channel would make a step of each row, nearly all of it missing.
    if (const std::uint64_t steps = d_single_readings.sweeps();
        steps * d_keys.size() > 16 * d_single_readings.rows() + 1000000) {
        reject("all rows",
               "few channels are read at any one time; sort the rows by time");
    }
    std::vector<std::vector<sweep_store::member>> members;
    for (std::size_t key = 0; key < d_keys.size(); key++) {
        members.push_back({ { places.at(key), 0, 1 } });
    }
    return d_single_readings.channels(members, d_keys.size());
}

} // namespace gr::rendezvous
