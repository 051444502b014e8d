// SPDX-License-Identifier: GPL-3.0-or-later
#include "slots/link_tally.h"

namespace gr::rendezvous {

link_tally::link_tally(const topology& network, trial_end until)
    : d_network(network),
      d_until(until),
      d_always_open(until == trial_end::heard ? network.neighbours(0).size() : 0)
{
    begin();
}

void link_tally::begin()
{
    const std::uint32_t nodes = d_network.nodes();
    d_now = 1;
    d_first.assign(d_network.links().size(), 0);
    d_new.clear();
    d_pair_heard = {};
    d_channel = UINT32_MAX;
    d_left = d_until == trial_end::all ? d_first.size() : 1;
    if (d_until == trial_end::heard) {
        d_left = d_always_open;
        d_heard_by_first.assign(nodes, false);
    } else if (d_until == trial_end::connected) {
        d_left = nodes - 1;
        d_parts = decltype(d_parts)(nodes);
    }
}

void link_tally::hear(std::uint32_t listener,
                      const topology::neighbour& sender,
                      std::uint32_t channel)
{
    std::uint64_t& first = d_first[sender.link];
    if (first == 0) {
        first = d_now;
        d_new.push_back(sender.link);
    }
    bool counts = first == d_now;
    if (d_until == trial_end::pair) {
        counts = listener + sender.node == 1;
        if (counts) {
            d_pair_heard.at(listener) = true;
            d_left = 0;
        }
    } else if (d_until == trial_end::heard) {
        counts = listener == 0 && !d_heard_by_first[sender.node];
        if (counts) {
            d_heard_by_first[sender.node] = d_pair_heard[0] = true;
            d_left--;
        }
    }
    d_channel = counts ? std::min(d_channel, channel) : d_channel;
}

bool link_tally::close_slot()
{
    for (const std::uint32_t link : d_new) {
        const auto [a, b] = d_network.links()[link];
        if (d_until == trial_end::all) {
            d_left--;
        } else if (d_until == trial_end::connected &&
                   d_parts.find_set(a) != d_parts.find_set(b)) {
            d_parts.union_set(a, b);
            d_left--;
        }
    }
    d_new.clear();
    d_now++;
    d_channel = d_left == 0 ? d_channel : UINT32_MAX;
    return d_left == 0;
}

void link_tally::fill_in(trial_record& record) const
{
    record.ttr = d_left == 0 ? std::optional(slots()) : std::nullopt;
    record.channel = d_left == 0 ? d_channel : 0;
    record.heard_by.clear();
    for (const std::uint32_t node : { 0, 1 }) {
        if (d_left == 0 && d_pair_heard.at(node)) {
            record.heard_by.push_back(node + 1);
        }
    }
    if (d_network.nodes() > 2) {
        record.links = d_first;
    }
}

bool can_end(
    const topology& network,
    trial_end until,
    const std::function<bool(std::uint32_t listener, std::uint32_t sender)>& can_hear)
{
    link_tally tally(network, until);
    for (std::uint32_t listener = 0; listener < network.nodes(); listener++) {
        for (const topology::neighbour& sender : network.neighbours(listener)) {
            if (can_hear(listener, sender.node)) {
                tally.hear(listener, sender, 0);
            }
        }
    }
    return tally.close_slot();
}

} // namespace gr::rendezvous
