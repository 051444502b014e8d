// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/longest_gap.h"

#include "analysis/ttr_law.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

using slot_list = std::vector<std::int64_t>;

//! The slots in which each channel is visited, over some periods.
std::vector<slot_list>
visits_of(const hop_list& hops, std::size_t channels, std::size_t periods)
{
    std::vector<slot_list> visits(channels);
    for (std::size_t t = 0; t < periods * hops.size(); t++) {
        if (const std::int64_t hop = hops[t % hops.size()];
            hop >= 0 && static_cast<std::size_t>(hop) < channels) {
            visits[hop].push_back(static_cast<std::int64_t>(t));
        }
    }
    return visits;
}

} // namespace

// Each pair of visits to a channel is a meeting at one offset, so the work is that of all
// the offsets divided by the number of channels. Offsets that differ by the periods'
// common divisor have the same meetings at other times.
double longest_gap(const hop_list& first,
                   const hop_list& second,
                   const std::vector<std::int64_t>& common)
{
    const auto own_period = static_cast<std::int64_t>(first.size());
    const auto period = static_cast<std::int64_t>(second.size());
    const std::int64_t offsets = std::gcd(own_period, period);
    const std::int64_t joint = std::lcm(own_period, period);
    const std::size_t channels = common.empty() ? 0 : common.back() + 1;
    const auto own_visits = visits_of(first, channels, 1);
    const auto visits = visits_of(second, channels, 2);

    std::int64_t longest = 0;
    std::vector<std::array<std::int64_t, 2>> meetings; // each offset's first and latest
    for (const std::int64_t channel : common) {
        meetings.assign(offsets, { joint, joint });
        const slot_list& theirs = visits[channel];
        for (std::int64_t lap = 0; lap < joint; lap += own_period) {
            for (const std::int64_t visit : own_visits[channel]) {
                const std::int64_t now = lap + visit;
                const std::int64_t from = now % period;
                for (auto t = std::lower_bound(theirs.begin(), theirs.end(), from);
                     t != theirs.end() && *t < from + offsets;
                     ++t) {
                    auto& [earliest, latest] = meetings[*t - from];
                    longest = std::max(longest, now - latest);
                    earliest = std::min(earliest, now);
                    latest = now;
                }
            }
        }
        for (const auto& [earliest, latest] : meetings) {
            if (earliest == joint) {
                return infinity;
            }
            longest = std::max(longest, joint + earliest - latest);
        }
    }
    return static_cast<double>(longest);
}

} // namespace gr::rendezvous
