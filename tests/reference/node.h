// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping.h"
#include "protocols.h"

namespace reference {

//! An algorithm with its radios, its labels and its late observations.
class node
{
public:
    //! \p labels are by channel. \p slot_number is that of a TSCH network.
    node(const setup& all,
         int number,
         const std::vector<int>& channels,
         std::vector<int> labels,
         int slot_number,
         dice& luck)
        : d_all(&all),
          d_radios(all.nodes[number].radios),
          d_labels(std::move(labels)),
          d_hopper(all, number, labelled(channels), luck)
    {
        const node_setup& own = all.nodes[number];
        const bool has_run = own.random_start || (number != 1 && !own.shared_clock);
        if (protocol::knows(own.algorithm)) {
            d_protocol.emplace(
                own, number == 0, has_run, own.random_start ? slot_number : 0, luck);
        }
        if (d_protocol || !has_run) {
            return;
        }
        d_hopper.begin_long_ago(number);
        shared_orders none;
        for (int lived = luck.below(d_hopper.period()); lived > 0; lived--) {
            const int label = ask(none, luck).front().channel;
            remember(label, false);
        }
    }

    //! The next slot's hops, in true channels, with one hop for each channel.
    std::vector<hop> plan(shared_orders& orders, dice& luck)
    {
        std::vector<hop> hops;
        for (hop made : ask(orders, luck)) {
            if (made.channel == idle) {
                continue;
            }
            const std::vector<int>& own = d_hopper.own();
            const int label =
                made.channel == any ? own[luck.below(own.size())] : made.channel;
            made.channel = static_cast<int>(
                std::find(d_labels.begin(), d_labels.end(), label) - d_labels.begin());
            const auto same =
                std::find_if(hops.begin(), hops.end(), [&](const hop& other) {
                    return other.channel == made.channel;
                });
            if (same == hops.end()) {
                hops.push_back(made);
            } else {
                same->sends |= made.sends;
                same->listens |= made.listens;
            }
        }
        return hops;
    }

    bool observes() const { return d_hopper.observes(); }

    void observe(const hop& made, bool is_busy, dice& luck)
    {
        const bool senses = made.channel != idle && made.listens;
        remember(made.channel == idle ? idle : d_labels[made.channel],
                 senses && luck.happens(is_busy ? 1.0 - d_all->missed_busy
                                                : d_all->false_alarm));
    }

    auto key() const
    {
        return std::tie(d_labels, d_hopper, d_protocol, d_seen, d_unobserved);
    }
    bool operator<(const node& other) const { return key() < other.key(); }

private:
    std::vector<int> labelled(std::vector<int> channels) const
    {
        for (int& channel : channels) {
            channel = d_labels[channel];
        }
        std::sort(channels.begin(), channels.end());
        return channels;
    }

    void remember(int label, bool busy)
    {
        if (observes()) {
            d_seen.emplace_back(label, busy);
        }
    }

    std::vector<hop> ask(shared_orders& orders, dice& luck)
    {
        if (d_protocol) {
            const auto [place, sends, listens] = d_protocol->next(luck);
            return { { place < 0 ? idle : d_hopper.own()[place], sends, listens } };
        }
        for (; d_unobserved >= d_all->lead_slots && !d_seen.empty(); d_unobserved--) {
            d_hopper.observe(d_seen.front().first, d_seen.front().second);
            d_seen.erase(d_seen.begin());
        }
        d_unobserved += observes() ? 1 : 0;
        std::vector<hop> hops;
        std::vector<int> taken;
        while (static_cast<int>(hops.size()) < d_radios) {
            hops.push_back(d_hopper.next(taken, orders, luck));
            taken.insert(
                taken.end(), hops.back().channel >= 0 ? 1 : 0, hops.back().channel);
        }
        return hops;
    }

    const setup* d_all;
    int d_radios;
    std::vector<int> d_labels;
    hopper d_hopper;
    std::optional<protocol> d_protocol;       //!< in its place
    std::vector<std::pair<int, bool>> d_seen; //!< and not yet told to the algorithm
    int d_unobserved = 0;                     //!< hops of which it has not been told
};

} // namespace reference
