// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace gr::rendezvous::test {

using csv_row = std::map<std::string, std::string>;

//! A file in tests/data, by column name.
std::vector<csv_row> read_table(const std::string& name);

//! Numbers separated by spaces.
std::vector<double> numbers(const std::string& text);

//! The parameter that \p action rejects: its error message, up to the colon.
std::string rejected(const std::function<void()>& action);

//! Statistical checks allow this many standard deviations: 7e-6 of honest results fail.
constexpr double sigmas = 4.5;

//! Whether \p count successes in \p trials fit a binomial with probability \p p.
boost::test_tools::predicate_result fits_binomial(double count, double trials, double p);

//! Whether the two agree to a relative \p tolerance.
boost::test_tools::predicate_result
close(double value, double expected, double tolerance);

} // namespace gr::rendezvous::test
