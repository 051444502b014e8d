// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/hopper.h"
#include "network/topology.h"
#include "slots/reception_rule.h"

#include <utility>

namespace gr::rendezvous {

//! Finds the beacons of one slot that reach a listener alone, among aligned nodes.
class crowd_reception
{
public:
    //! \p network must outlive this.
    crowd_reception(const topology& network, std::size_t channels, duplex kind)
        : d_network(network),
          d_full_duplex(kind == duplex::full),
          d_channels(network.is_one_range() ? channels : 0),
          d_next(network.nodes()),
          d_together(network.is_one_range() ? 0 : network.links().size())
    {
    }

    /*!
     * Calls \p visit with each listener, and each neighbour that it could hear, in
     * ascending order. It may leave out all but these \p links, which ascend, and \p hops
     * then needs only the neighbours of their nodes. Where all are in range of
     * each other it takes no list.
     */
    template <class Visitor>
    void for_each(const hop* hops, const std::vector<std::uint32_t>& links, Visitor visit)
    {
        if (d_network.is_one_range()) {
            return in_clique(hops, visit);
        }
        const topology::link* const ends = d_network.links().data();
        std::size_t count = 0;
        for (const std::uint32_t link : links) {
            d_together[count] = link;
            count += static_cast<std::size_t>(hops[ends[link][0]].channel ==
                                              hops[ends[link][1]].channel);
        }
        for (std::size_t k = 0; k < count; k++) {
            const std::uint32_t link = d_together[k];
            const auto [a, b] = ends[link];
            if (reception_rule::hears(hops[a], hops[b], d_full_duplex) &&
                is_alone(hops, a, hops[b])) {
                visit(a, topology::neighbour{ b, link });
            }
            if (reception_rule::hears(hops[b], hops[a], d_full_duplex) &&
                is_alone(hops, b, hops[a])) {
                visit(b, topology::neighbour{ a, link });
            }
        }
    }

private:
    bool is_alone(const hop* hops, std::uint32_t listener, const hop& sent) const
    {
        unsigned alike = 0;
        for (const topology::neighbour& other : d_network.neighbours(listener)) {
            const hop& its = hops[other.node];
            alike += static_cast<unsigned>(((its.channel ^ sent.channel) |
                                            (its.mini_slot ^ sent.mini_slot) |
                                            static_cast<unsigned>(!its.sends())) == 0);
        }
        return alike == 1;
    }

    //! A bit for each mini-slot that has at least one, two and three.
    struct senders {
        std::array<std::uint32_t, 3> least{};

        void add(std::uint32_t bit)
        {
            least = { least[0] | bit,
                      least[1] | (least[0] & bit),
                      least[2] | (least[1] & bit) };
        }
        std::uint32_t one() const { return least[0] & ~least[1]; }
        std::uint32_t two() const { return least[1] & ~least[2]; }
    };

    static constexpr std::uint32_t none = UINT32_MAX;

    struct channel_use {
        senders count;
        std::uint32_t first = none; //!< of the list of senders that anyone can hear
    };

    // All hear the same senders, so each channel is counted once and not once a listener.
    // In full duplex, two that share a mini-slot hear each other.
    template <class Visitor>
    void in_clique(const hop* hops, Visitor visit)
    {
        const auto each_sender = [&](auto action) {
            for (auto node = static_cast<std::uint32_t>(d_next.size()); node-- > 0;) {
                if (!hops[node].is_idle() && hops[node].sends()) {
                    action(
                        node, d_channels[hops[node].channel], 1U << hops[node].mini_slot);
                }
            }
        };
        each_sender(
            [](auto /*node*/, channel_use& use, auto bit) { use.count.add(bit); });
        each_sender([&](std::uint32_t node, channel_use& use, auto bit) {
            if (((use.count.one() | (d_full_duplex ? use.count.two() : 0U)) & bit) != 0) {
                d_next[node] = std::exchange(use.first, node);
            }
        });
        for (std::uint32_t node = 0; node < d_next.size(); node++) {
            const channel_use use = hops[node].is_idle() || !hops[node].listens()
                                        ? channel_use{}
                                        : d_channels[hops[node].channel];
            for (std::uint32_t other = use.first; other != none; other = d_next[other]) {
                const std::uint32_t its = hops[other].mini_slot;
                if (other != node &&
                    ((its == hops[node].mini_slot && hops[node].sends()) ||
                     (use.count.one() >> its & 1U) != 0)) {
                    visit(node, d_network.neighbour_of(node, other));
                }
            }
        }
        each_sender([](auto /*node*/, channel_use& use, auto /*bit*/) { use = {}; });
    }

    const topology& d_network;
    bool d_full_duplex;
    std::vector<channel_use> d_channels;
    std::vector<std::uint32_t> d_next;     //!< in those lists, by node
    std::vector<std::uint32_t> d_together; //!< links with both nodes on one channel
};

} // namespace gr::rendezvous
