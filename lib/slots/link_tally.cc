// SPDX-License-Identifier: GPL-3.0-or-later
#include "slots/link_tally.h"

namespace gr::rendezvous {

namespace {

std::size_t steps_to_end(const topology& network, const emulator_settings& settings)
{
    const std::size_t links = network.links().size();
    switch (settings.until) {
    case trial_end::heard:
        return network.neighbours(0).size();
    case trial_end::connected:
        return network.nodes() - 1;
    case trial_end::all:
        return links;
    case trial_end::mutual:
        return 2 * links;
    case trial_end::links:
        // 0.7 of 10 links is 7, though the product is a trace above that.
        return static_cast<std::size_t>(
            std::ceil(settings.link_share * static_cast<double>(links) * (1.0 - 1e-12)));
    default:
        return 1;
    }
}

} // namespace

link_tally::link_tally(const topology& network, const emulator_settings& settings)
    : d_network(network),
      d_until(settings.until),
      d_steps(steps_to_end(network, settings))
{
    begin();
}

void link_tally::begin()
{
    const std::size_t links = d_network.links().size();
    d_now = 1;
    d_left = d_steps;
    d_first.assign(links, 0);
    d_open_until.assign(links, UINT64_MAX);
    d_awaited.assign(links, d_until == trial_end::mutual ? 3 : 0);
    d_new.clear();
    d_pair_heard = {};
    d_channel = UINT32_MAX;
    if (has_one_listener(d_until)) {
        std::fill_n(d_awaited.begin(), d_network.neighbours(0).size(), 1);
    } else if (d_until == trial_end::connected) {
        d_parts = decltype(d_parts)(d_network.nodes());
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
    std::uint8_t& awaited = d_awaited[sender.link];
    bool counts = first == d_now;
    if (d_until == trial_end::pair) {
        counts = listener + sender.node == 1;
        if (counts) {
            d_pair_heard.at(listener) = true;
            d_left = 0;
        }
    } else if (has_one_listener(d_until) || d_until == trial_end::mutual) {
        const unsigned direction = listener < sender.node ? 1 : 2;
        counts = (awaited & direction) != 0;
        if (counts) {
            awaited &= ~direction;
            d_pair_heard[0] = has_one_listener(d_until);
            take_step();
        }
    }
    if (awaited == 0) {
        d_open_until[sender.link] = std::min(d_open_until[sender.link], d_now);
    }
    d_channel = counts ? std::min(d_channel, channel) : d_channel;
}

bool link_tally::close_slot()
{
    for (const std::uint32_t link : d_new) {
        const auto [a, b] = d_network.links()[link];
        if (d_until == trial_end::all || d_until == trial_end::links) {
            take_step();
        } else if (d_until == trial_end::connected &&
                   d_parts.find_set(a) != d_parts.find_set(b)) {
            d_parts.union_set(a, b);
            take_step();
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
    const emulator_settings& settings,
    const std::function<bool(std::uint32_t listener, std::uint32_t sender)>& can_hear)
{
    link_tally tally(network, settings);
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
