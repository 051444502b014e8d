// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "network/topology.h"

namespace gr::rendezvous {

/*!
 * The weights of a network's first two nodes, where each node has a blind policy.
 * docs/theory.md derives them.
 */
channel_weights pair_weights(const topology& network,
                             const std::vector<std::vector<double>>& p,
                             const node_settings& settings,
                             const std::vector<double>& capture = {});

//! The same where all have one policy and there is no capture, as a function of one
//! channel's p. It leaves out the slot efficiency, so that with no crowd it is p^2.
class crowding
{
public:
    crowding() = default;
    crowding(const topology& network, const node_settings& settings);

    bool is_empty() const { return d_terms.empty(); }

    double weight(double p) const;
    double slope(double p) const;

    //! Between these two, weight() is nowhere further than this above its chord.
    double most_above_chord(double low, double high) const;

private:
    //! share (1 - x)^one (1 - 2x)^two, where x is p over the number of mini-slots.
    struct term {
        double share;
        double one;
        double two;
    };

    double value(const term& part, double p) const;
    //! How fast the logarithm of that falls.
    double decay(const term& part, double p) const;

    std::vector<term> d_terms;
    double d_mini_slots = 1.0;
};

} // namespace gr::rendezvous
