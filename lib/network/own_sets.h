// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/policy.h>
#include <boost/dynamic_bitset.hpp>

// What follows from emulator_settings::sets. Nodes count from 0.
namespace gr::rendezvous {

//! \throws setting_error unless there is no set, or one of these channels for each node
void check_sets(const emulator_settings& settings, std::size_t channels);

//! Which nodes have a common channel.
class channel_sets
{
public:
    explicit channel_sets(const emulator_settings& settings);

    bool overlap(std::uint32_t a, std::uint32_t b) const
    {
        return d_sets.empty() || d_sets[a].intersects(d_sets[b]);
    }

private:
    std::vector<boost::dynamic_bitset<>> d_sets;
};

bool stays_on_set(const policy& hopping,
                  const emulator_settings& settings,
                  std::size_t node);

//! The policy as that node follows it. A blind one that visits none of the node's
//! channels hops evenly on them. The sets must have been checked. Exported for the
//! bindings, and not part of the API.
RENDEZVOUS_API policy on_own_set(const policy& hopping,
                                 const emulator_settings& settings,
                                 std::size_t node);

} // namespace gr::rendezvous
