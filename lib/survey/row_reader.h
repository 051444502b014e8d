// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/cells.h"
#include "survey/power_spool.h"
#include "survey/step_clock.h"

#include <string>

namespace gr::rendezvous {

/*!
 * Reads rows of powers from a text file. It throws std::invalid_argument with a message
 * that begins with the place, as in "line 3, column 2: ".
 */
class RENDEZVOUS_API row_reader
{
public:
    virtual ~row_reader() = default;

    //! The file's next lines. Only its last may lack a newline.
    void push(std::string_view text);

    //! Call it after the last push().
    virtual void finish() {}

    const step_clock& clock() const { return d_clock; }

    //! Whether the last line ended too soon, as when a program is killed, and was left
    //! out.
    bool cut_last_line() const { return d_cut_last_line; }

    std::uint64_t missing_cells() const { return d_missing_cells; }

protected:
    //! Rows before the line \p first_line, counting from 1, are skipped.
    row_reader(char delimiter, std::uint64_t first_line)
        : d_delimiter(delimiter), d_first_line(first_line)
    {
    }

    //! It changes nothing if it throws.
    virtual void add_row(const cell_list& cells) = 0;

    //! A blank line, or a comment.
    virtual void add_break(std::string_view /*comment*/) {}

    void add_time(double seconds) { d_clock.add(seconds); }

    level_code level_in(const cell_list& cells, std::size_t column);

    [[noreturn]] void refuse(const std::string& problem,
                             std::optional<std::size_t> column = {}) const;

private:
    void add_last_row();

    char d_delimiter;
    std::uint64_t d_first_line;
    std::uint64_t d_line = 0;
    cell_list d_cells;
    std::uint64_t d_rows = 0;
    std::size_t d_last_cell_size = 0;
    step_clock d_clock;
    bool d_cut_last_line = false;
    std::uint64_t d_missing_cells = 0;
};

//! The start of a cell, in quotes.
std::string quoted_cell(std::string_view cell);

//! The number of cells, without the empty ones at the end.
std::size_t filled_width(const cell_list& cells);

} // namespace gr::rendezvous
