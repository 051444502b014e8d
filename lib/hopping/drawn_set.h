// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/algorithm_player.h"
#include "hopping/catalogue.h"

#include <algorithm>

namespace gr::rendezvous {

//! A blind policy on the set that a node of a network has drawn. Its channel comes from
//! the draw that gives the mini-slot, which halves the cost of a hop.
class drawn_set
{
public:
    static bool suits(const policy& hopping)
    {
        return hopping.is_blind() && hopping.sets() && hopping.sets()->independent &&
               hopping.radios() == 1;
    }

    void move_to(std::uint64_t trial, algorithm_player& player)
    {
        if (d_trial != trial) {
            player.at(trial, 0);
            d_trial = trial;
            list(player.host());
        }
    }

    std::uint32_t pick(std::uint64_t bits) const
    {
        const std::uint64_t high = bits >> 32U;
        return d_is_even
                   ? d_channels[high * d_channels.size() >> 32U]
                   : d_channels[std::upper_bound(d_below.begin(),
                                                 d_below.end() - 1,
                                                 static_cast<double>(high) * 0x1p-32) -
                                d_below.begin()];
    }

private:
    void list(const algorithm_host& host)
    {
        const std::vector<double> shares = blind_shares(host.hopping(), host.channels());
        d_channels.clear();
        d_below.clear();
        d_is_even = true;
        for (const std::int64_t channel : host.channels()) {
            if (const double share = shares[channel]; share > 0.0) {
                d_channels.push_back(channel);
                d_below.push_back(share + (d_below.empty() ? 0.0 : d_below.back()));
                d_is_even &= share == d_below.front();
            }
        }
    }

    std::optional<std::uint64_t> d_trial;
    std::vector<std::uint32_t> d_channels;
    std::vector<double> d_below; //!< the shares, summed
    bool d_is_even = false;
};

} // namespace gr::rendezvous
