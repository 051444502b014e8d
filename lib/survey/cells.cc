// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/cells.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

namespace gr::rendezvous {
namespace {

constexpr auto nowhere = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_blank(char c) { return c == ' ' || c == '\t'; }

bool starts(std::string_view text, std::string_view start)
{
    return text.substr(0, start.size()) == start;
}

bool drop_end(std::string_view& text, std::string_view end)
{
    const bool found =
        text.size() >= end.size() && text.substr(text.size() - end.size()) == end;
    text.remove_suffix(found ? end.size() : 0);
    return found;
}

std::string_view trimmed(std::string_view text)
{
    while (!text.empty() && is_blank(text.front())) {
        text.remove_prefix(1);
    }
    while (!text.empty() && is_blank(text.back())) {
        text.remove_suffix(1);
    }
    return text;
}

//! Not a spreadsheet's error value, Windows' spelling of infinity, or a title's end.
bool opens_comment(std::string_view line, std::size_t mark)
{
    if (mark > 1 && line[mark - 1] != '\t' &&
        std::isalpha(static_cast<unsigned char>(line[mark - 2])) != 0 &&
        line.find_first_of(",;\t", mark) == mark + 1) {
        return false;
    }
    const auto errors = { "DIV/0", "N/A", "NAME", "NULL", "NUM", "REF", "VALUE" };
    return (mark < 2 || line[mark - 1] != '.' || !is_digit(line[mark - 2])) &&
           std::none_of(errors.begin(), errors.end(), [&](const char* name) {
               return starts(line.substr(mark + 1), name);
           });
}

//! Of the quote that closes the cell; a doubled one does not.
std::size_t closing_quote(std::string_view text, std::size_t opening)
{
    std::size_t at = text.find('"', opening + 1);
    while (at != nowhere && starts(text.substr(at), "\"\"")) {
        at = text.find('"', at + 2);
    }
    return at;
}

std::optional<double> plain_number(std::string_view text)
{
    double value = 0.0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (error == std::errc::result_out_of_range) {
        const bool is_tiny = text.find('-', 1) != std::string_view::npos ||
                             text.find_first_of("123456789") > text.find('.');
        value = std::copysign(is_tiny ? 0.0 : HUGE_VAL, text[0] == '-' ? -1.0 : 1.0);
    }
    return error != std::errc::invalid_argument && stop == end ? std::optional(value)
                                                               : std::nullopt;
}

//! Takes the number that \p text begins with, if it has \p digits at most.
double take_digits(std::string_view& text, std::size_t digits)
{
    const std::string_view taken =
        text.substr(0, std::min(digits, text.find_first_not_of("0123456789")));
    text.remove_prefix(taken.size());
    return plain_number(taken).value_or(NAN);
}

//! From the start of 2020; 0 unless the text begins with an ISO date.
double days_of(std::string_view text)
{
    if (text.size() < 10 || text[4] != '-' || text[7] != '-') {
        return 0.0;
    }
    const auto field = [&](std::size_t first, std::size_t size) {
        return plain_number(text.substr(first, size)).value_or(NAN);
    };
    // A year that begins in March has its leap day last.
    const double month = field(5, 2) - 3.0;
    const double year = field(0, 4) + std::floor(month / 12.0);
    const double days = 365.0 * year + std::floor(year / 4) - std::floor(year / 100) +
                        std::floor(year / 400) +
                        std::floor((153.0 * std::fmod(month + 12.0, 12.0) + 2.0) / 5.0) +
                        field(8, 2);
    constexpr double start_of_2020 = 737731.0;
    return std::isfinite(days) ? days - start_of_2020 : 0.0;
}

} // namespace

text_line::text_line(std::string_view line) : text(line)
{
    bool is_quoted = false;
    for (std::size_t mark = line.find('#') == nowhere ? line.size() : 0;
         mark < line.size();
         mark++) {
        is_quoted = is_quoted != (line[mark] == '"');
        if (line[mark] == '#' && !is_quoted && opens_comment(line, mark)) {
            text = line.substr(0, mark);
            comment = trimmed(line.substr(mark + 1));
            break;
        }
    }
    if (text.find_first_not_of(" \t,;|\x1a") == nowhere) {
        text = {};
    }
}

void split_cells(std::string_view text, char delimiter, cell_list& cells)
{
    cells.clear();
    const bool by_blanks = delimiter == ' ';
    text = by_blanks ? trimmed(text) : text;
    for (std::size_t at = 0; at <= text.size(); at++) {
        while (at < text.size() && is_blank(text[at]) &&
               (by_blanks || text[at] != delimiter)) {
            at++;
        }
        const std::size_t first = at;
        const std::size_t closed =
            at < text.size() && text[at] == '"' ? closing_quote(text, at) : nowhere;
        at = closed == nowhere ? at : closed;
        while (at < text.size() && text[at] != delimiter &&
               !(by_blanks && is_blank(text[at]))) {
            at++;
        }
        std::string_view cell = trimmed({ text.data() + first, at - first });
        if (closed == first + cell.size() - 1 && closed != nowhere) {
            cell = trimmed(cell.substr(1, cell.size() - 2));
        }
        cells.push_back(cell);
    }
}

std::optional<double> parse_number(std::string_view cell)
{
    if (const auto value = plain_number(cell)) {
        return value;
    }
    constexpr std::string_view minus = "\u2212";
    std::string text(cell);
    if (starts(text, minus)) {
        text.replace(0, minus.size(), "-");
    } else if (starts(text, "+")) {
        text.erase(0, 1);
    }
    std::replace(text.begin(), text.end(), ',', '.');
    return plain_number(text);
}

std::optional<double> parse_decibels(std::string_view cell)
{
    if (const auto value = plain_number(cell)) {
        return value;
    }
    std::string lower(cell);
    for (char& c : lower) {
        c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
    std::string_view text = lower;
    const auto missing = { "", "-", "na", "n/a", "#n/a", "null", "none" };
    if (std::find(missing.begin(), missing.end(), text) != missing.end() ||
        starts(text, "1.#") || starts(text, "-1.#")) {
        return NAN;
    }
    for (const char* end : { "dbm", "dbfs", "db", "\u00a0" }) {
        drop_end(text, end);
    }
    return parse_number(trimmed(text));
}

double parse_clock(std::string_view text)
{
    const std::size_t colon = text.find(':');
    if (colon == nowhere || colon == 0) {
        return NAN;
    }
    std::string_view rest =
        text.substr(colon - (colon > 1 && is_digit(text[colon - 2]) ? 2 : 1));
    double hours = take_digits(rest, 2);
    rest.remove_prefix(1);
    const double minutes = take_digits(rest, 2);
    double seconds = 0.0;
    if (starts(rest, ":")) {
        const auto end = std::min(rest.find_first_not_of("0123456789.,", 1), rest.size());
        seconds = parse_number(rest.substr(1, end - 1)).value_or(NAN);
        rest.remove_prefix(end);
    } else if (starts(rest, ".") || starts(rest, ",")) {
        return 60.0 * hours + minutes +
               parse_number(trimmed(rest)).value_or(NAN); // a stopwatch
    }
    if (rest = trimmed(rest); starts(rest, "AM") || starts(rest, "PM")) {
        hours = std::fmod(hours, 12.0) + (rest[0] == 'P' ? 12.0 : 0.0);
    }
    return ((24.0 * days_of(text) + hours) * 60.0 + minutes) * 60.0 + seconds;
}

} // namespace gr::rendezvous
