// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/protocol.h"

#include <cmath>

namespace gr::rendezvous {

void protocol_algorithm::join(algorithm_host& host)
{
    d_policy = &host.hopping();
    d_random = &host.d_keyed;
    d_looks = host.place() == 0;
    d_is_under_way = begins_at_random(host.hopping(), host.place() != 1);
    read_parameters();
}

std::uint64_t
protocol_algorithm::slots_of(const std::string& name, double seconds, std::uint64_t least)
{
    constexpr double most = 1e9;
    const double slot = d_policy->slot_seconds();
    const double slots = std::round(seconds / slot);
    const std::string unit = " of " + show(1e3 * slot) + " ms";
    if (!(seconds >= 0.0 && slots >= static_cast<double>(least) && slots <= most)) {
        reject(name,
               "must give a time of " + std::to_string(least) +
                   " to 1,000,000,000 slots" + unit + ", and " + show(parameter(name)) +
                   " gives " + show(seconds / slot));
    }
    if (std::abs(slots * slot - seconds) > 0.01 * seconds) {
        d_roundings.push_back(d_policy->name() + "'s " + name + " gives " +
                              show(1e3 * seconds) + " ms, which is rounded to " +
                              show(1e3 * slots * slot) + " ms to fit slots" + unit);
    }
    return static_cast<std::uint64_t>(slots);
}

std::uint64_t protocol_algorithm::whole_parameter(const std::string& name,
                                                  double low,
                                                  double high) const
{
    const double value = parameter_within(name, low, high);
    if (value != std::floor(value)) {
        reject(name, "must be a whole number, not " + show(value));
    }
    return static_cast<std::uint64_t>(value);
}

} // namespace gr::rendezvous
