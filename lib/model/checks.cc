// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"

#include <gnuradio/rendezvous/channel_model.h>
#include <cmath>
#include <locale>
#include <numeric>
#include <sstream>

namespace gr::rendezvous {

void reject(const std::string& name, const std::string& problem)
{
    throw setting_error(name, problem);
}

std::string show(double value)
{
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(12);
    text << value;
    return text.str();
}

void check_range(const std::string& name, double value, double low, double high)
{
    if (std::isnan(value) || value < low || value > high) {
        reject(name,
               "must be between " + show(low) + " and " + show(high) + ", not " +
                   show(value));
    }
}

void check_probabilities(const std::string& name, const std::vector<double>& values)
{
    for (const double value : values) {
        check_range(name, value, 0.0, 1.0);
    }
}

std::size_t checked_channels(const std::string& name, std::int64_t channels)
{
    if (channels < 1 || channels > max_channels) {
        reject(name,
               "needs from 1 to " + std::to_string(max_channels) + " channels, not " +
                   std::to_string(channels));
    }
    return static_cast<std::size_t>(channels);
}

void check_channels(const std::string& name, std::size_t entries, std::size_t channels)
{
    if (entries != channels) {
        reject(name,
               "has " + std::to_string(entries) + " entries for " +
                   std::to_string(channels) + " channels");
    }
}

std::vector<double> normalised(const std::string& name, std::vector<double> values)
{
    // Admits 0.33 three times, 0.17 six times and 0.14 seven times.
    constexpr double printed_rounding = 0.02 + 1e-9;
    // Leaving such a sum alone lets a vector pass through a log bit for bit.
    constexpr double float_rounding = 1e-12;

    check_probabilities(name, values);
    const double sum = std::accumulate(values.begin(), values.end(), 0.0);
    if (std::abs(sum - 1.0) > printed_rounding) {
        reject(name, "must sum to 1, but sums to " + show(sum));
    }
    if (std::abs(sum - 1.0) > float_rounding) {
        for (double& value : values) {
            value /= sum;
        }
    }
    return values;
}

} // namespace gr::rendezvous
