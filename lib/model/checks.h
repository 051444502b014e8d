// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/setting_error.h>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::rendezvous {

//! \throws setting_error
[[noreturn]] void reject(const std::string& name, const std::string& problem);

//! A number as a message shows it.
std::string show(double value);

//! Rejects NaN and values outside [low, high].
void check_range(const std::string& name, double value, double low, double high);

void check_probabilities(const std::string& name, const std::vector<double>& values);

//! Returns the count, once it is known to be safe to allocate by.
std::size_t checked_channels(const std::string& name, std::int64_t channels);

//! Rejects a list that does not have one entry per channel.
void check_channels(const std::string& name, std::size_t entries, std::size_t channels);

//! Checks a distribution and removes the rounding error from its sum.
std::vector<double> normalised(const std::string& name, std::vector<double> values);

//! Expands one entry for all channels, or checks that there is one for each.
template <class T>
std::vector<T>
per_channel(const std::string& name, const std::vector<T>& values, std::size_t channels)
{
    if (values.size() == 1) {
        return std::vector<T>(channels, values.front());
    }
    if (values.size() != channels) {
        reject(name,
               "has " + std::to_string(values.size()) + " entries for " +
                   std::to_string(channels) + " channels; give one, or one per channel");
    }
    return values;
}

} // namespace gr::rendezvous
