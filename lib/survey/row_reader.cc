// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/row_reader.h"

#include "model/checks.h"

namespace gr::rendezvous {

void row_reader::push(std::string_view text)
{
    while (!text.empty()) {
        const std::size_t end = text.find('\n');
        const bool is_whole = end != std::string_view::npos;
        const text_line line(text.substr(0, end));
        text.remove_prefix(is_whole ? end + 1 : text.size());
        d_line++;
        if (line.text.empty()) {
            add_break(line.comment);
        } else if (d_line >= d_first_line) {
            split_cells(line.text, d_delimiter, d_cells);
            if (is_whole || d_rows == 0) {
                add_row(d_cells);
            } else {
                add_last_row();
            }
            d_rows++;
            d_last_cell_size = d_cells.back().size();
        }
    }
}

void row_reader::add_last_row()
{
    // -95.2 that is cut to -9 is still a number, and would be a strong signal.
    const std::string_view last = d_cells.back();
    d_cut_last_line =
        !last.empty() && last.size() < std::min<std::size_t>(3, d_last_cell_size);
    try {
        if (!d_cut_last_line) {
            add_row(d_cells);
        }
    } catch (const std::invalid_argument&) {
        d_cut_last_line = true;
    }
}

level_code row_reader::level_in(const cell_list& cells, std::size_t column)
{
    const auto level = parse_decibels(cells[column]);
    if (!level || (std::abs(*level) > max_level_db && std::isfinite(*level))) {
        refuse(quoted_cell(cells[column]) + " is not a power in dB", column);
    }
    d_missing_cells += std::isfinite(*level) ? 0 : 1;
    return code_of(*level);
}

void row_reader::refuse(const std::string& problem,
                        std::optional<std::size_t> column) const
{
    reject("line " + std::to_string(d_line) +
               (column ? ", column " + std::to_string(*column + 1) : ""),
           problem);
}

std::string quoted_cell(std::string_view cell)
{
    // A character of UTF-8 must stay whole.
    std::size_t size = std::min<std::size_t>(cell.size(), 20);
    while (size < cell.size() &&
           (static_cast<unsigned char>(cell[size]) & 0xC0U) == 0x80) {
        size++;
    }
    return "'" + std::string(cell.substr(0, size)) + "'";
}

std::size_t filled_width(const cell_list& cells)
{
    std::size_t width = cells.size();
    while (width > 1 && cells[width - 1].empty()) {
        width--;
    }
    return width;
}

} // namespace gr::rendezvous
