// SPDX-License-Identifier: GPL-3.0-or-later
#include "support.h"

#include <fstream>
#include <iterator>
#include <sstream>

namespace gr::rendezvous::test {

std::vector<csv_row> read_table(const std::string& name)
{
    std::ifstream file(TEST_DATA "/" + name);
    std::vector<std::string> columns;
    std::vector<csv_row> rows;
    for (std::string line; std::getline(file, line);) {
        std::istringstream cells(line.substr(0, line.find('\r')));
        const bool is_header = columns.empty();
        csv_row row;
        for (std::string cell; std::getline(cells, cell, ',');) {
            if (is_header) {
                columns.push_back(cell);
            } else {
                row.emplace(columns.at(row.size()), cell);
            }
        }
        if (!is_header) {
            rows.push_back(row);
        }
    }
    BOOST_REQUIRE(!rows.empty());
    return rows;
}

std::vector<double> numbers(const std::string& text)
{
    std::istringstream words(text);
    return { std::istream_iterator<double>(words), {} };
}

std::string rejected(const std::function<void()>& action)
{
    try {
        action();
    } catch (const std::invalid_argument& error) {
        const std::string message = error.what();
        return message.substr(0, message.find(':'));
    }
    return "nothing";
}

boost::test_tools::predicate_result fits_binomial(double count, double trials, double p)
{
    // The extra count covers the skew of a rare event; a sure one gets no slack.
    const double deviation = std::sqrt(std::max(0.0, trials * p * (1.0 - p)));
    const double slack = sigmas * deviation + (deviation > 1e-4 ? 1.0 : 1e-3);
    boost::test_tools::predicate_result result(std::abs(count - trials * p) <= slack);
    result.message() << count << " is not " << trials * p << " +- " << slack;
    return result;
}

boost::test_tools::predicate_result close(double value, double expected, double tolerance)
{
    boost::test_tools::predicate_result result(
        value == expected || std::abs(value / expected - 1.0) <= tolerance);
    result.message() << value << " is not " << expected << ", by a relative "
                     << value / expected - 1.0;
    return result;
}

} // namespace gr::rendezvous::test
