// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/table_reader.h"

#include "model/checks.h"

#include <gnuradio/rendezvous/channel_model.h>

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
        refuse("does not say which channel it is of", column);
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
    } else if (d_single_readings.add(part, d_levels.data())) {
        add_time(seconds_in(cells));
    }
}

power_spool table_reader::channels(const std::vector<std::size_t>& places)
{
    if (!d_layout.key) {
        return std::move(d_rows);
    }
    if (d_levels.size() > 1) {
        return d_rows.transposed();
    }
    // Rows that are sorted by channel would each make a step, nearly all of it missing.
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
