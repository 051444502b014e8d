// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <optional>
#include <string_view>
#include <vector>

namespace gr::rendezvous {

using cell_list = std::vector<std::string_view>;

//! A line of a text file, without its newline.
struct RENDEZVOUS_API text_line {
    explicit text_line(std::string_view line);

    std::string_view text;    //!< before any #; empty if it holds only delimiters
    std::string_view comment; //!< after it
};

//! Without their quotes and outer spaces. A space as \p delimiter stands for any blanks.
RENDEZVOUS_API void split_cells(std::string_view text, char delimiter, cell_list& cells);

//! It may have a decimal comma, or a typographic minus.
std::optional<double> parse_number(std::string_view cell);

//! It may end in its unit. NaN for the many ways to write that a reading is missing.
RENDEZVOUS_API std::optional<double> parse_decibels(std::string_view cell);

//! The seconds of a time of day, after any ISO date. NaN if there is none.
double parse_clock(std::string_view text);

} // namespace gr::rendezvous
