// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/network_simulator.h"

#include <numeric>

namespace gr::rendezvous {

network_simulator::network_simulator(const std::vector<node_description>& nodes,
                                     const emulator_description& emulator)
    : d_network(emulator.settings),
      d_states(emulator.model, emulator.settings.seed),
      d_jammer(emulator.settings, emulator.model.channels()),
      d_tally(d_network, emulator.settings),
      d_max_slots(nodes.front().settings.max_slots),
      d_reception(d_network, emulator.model.channels(), nodes.front().settings.duplex),
      d_hops(nodes.size(), hopper::batch),
      d_sent(emulator.settings.jammer == jammer::follower ? nodes.size() : 0),
      d_drawn_at(nodes.size()),
      d_heard(nodes.size()),
      d_known(emulator.model.channels()),
      d_state_work(emulator.model.kind() == dynamics::markov ? 12 : 2)
{
    const std::size_t swapped =
        nodes[0].settings.node_id > nodes[1].settings.node_id ? 1 : 0;
    for (const auto& [settings, hopping] : nodes) {
        d_hoppers.push_back(
            hopper::at_place(hopping, settings, d_hoppers.size() ^ swapped));
        d_is_blind &= hopping.kind() == policy_kind::blind;
        d_is_batched &= d_hoppers.back().has_random_access() &&
                        (hopping.info() == nullptr || !hopping.info()->learns);
        d_observes |= d_hoppers.back().observes();
    }
    // A follower must hear every slot, and in a dense network most slots have a chance.
    if (sleep_skipper::suits(d_hoppers.data(), d_hoppers.size()) && d_sent.empty() &&
        (d_network.links().size() <= 32 * nodes.size() ||
         mode_at(nodes.back().hopping, 1) == slot_mode::send)) {
        d_skipper.emplace(d_hoppers.data(), d_network.links(), &d_tally);
        d_is_batched = false;
    }
    if (has_offsets(emulator.settings) || !emulator.settings.capture.empty()) {
        d_offset_reception.emplace(d_network,
                                   emulator.settings,
                                   nodes.front().settings,
                                   emulator.model.channels());
    }
}

void network_simulator::run(trial_record& record, std::vector<std::uint64_t>* visits)
{
    begin_trial(record.trial);
    for (bool has_ended = false; !has_ended && d_tally.slots() < d_max_slots;) {
        if (visits == nullptr) {
            skip_sleep(d_max_slots);
        }
        has_ended = step();
        const hop* const hops = d_hops.at(d_tally.slots() - 1);
        for (std::size_t node = 0; visits != nullptr && node < 2; node++) {
            if (!hops[node].is_idle()) {
                visits->at(hops[node].channel)++;
            }
        }
    }
    d_tally.fill_in(record);
    for (hopper& node : d_hoppers) {
        node.finish({ record.trial, d_tally.slots(), record.ttr, record.channel });
    }
}

void network_simulator::begin_trial(std::uint64_t trial)
{
    d_trial = trial;
    d_work = 8 + d_network.links().size() / 16;
    d_first_key += d_drawn + 1;
    d_drawn = 0;
    d_tally.begin();
    d_open.resize(d_network.is_one_range() ? 0 : d_network.links().size());
    std::iota(d_open.begin(), d_open.end(), 0);
    if (d_offset_reception) {
        d_offset_reception->begin(trial);
    }
    if (d_skipper) {
        d_skipper->begin(trial);
    }
}

void network_simulator::skip_sleep(std::uint64_t end)
{
    if (d_skipper) {
        d_drawn = d_skipper->next(d_tally.slots(), end - 1);
        d_tally.pass_to(d_drawn);
    }
}

void network_simulator::draw_hops(std::uint64_t slot, std::uint64_t reach)
{
    const std::size_t nodes = d_hoppers.size();
    while (d_hops.slots() < 2 * reach + (reach > 0 ? 2 : 1) * hopper::batch) {
        d_hops = hop_window(nodes, 2 * d_hops.slots());
        d_drawn = (slot - std::min(slot, reach)) / hopper::batch * hopper::batch;
    }
    for (; d_is_batched && d_drawn <= slot + reach; d_drawn += hopper::batch) {
        draw_batch(d_drawn);
    }
    for (; d_drawn <= slot + reach; d_drawn++) {
        d_work += nodes * (d_observes ? 10 + d_state_work : 2);
        hop* const hops = d_hops.at(d_drawn);
        for (std::size_t node = 0; node < nodes; node++) {
            hops[node] = d_hoppers[node].at(d_trial, d_drawn);
        }
    }
}

void network_simulator::draw_batch(std::uint64_t first)
{
    const std::size_t nodes = d_hoppers.size();
    hop* const hops = d_hops.at(first);
    const auto draw = [&](std::uint32_t node) {
        d_work += d_is_blind ? 2 : 2 * hopper::batch;
        const auto batch = d_is_blind
                               ? d_hoppers[node].batch_from(d_trial, first)
                               : d_hoppers[node].algorithm_batch_from(d_trial, first);
        for (std::size_t k = 0; k < hopper::batch; k++) {
            hops[k * nodes + node] = batch[k];
        }
    };
    // Late in a trial only a few links are missing, and most nodes no longer matter.
    if (d_network.is_one_range() || !d_sent.empty() || 4 * d_open.size() > nodes) {
        for (std::uint32_t node = 0; node < nodes; node++) {
            draw(node);
        }
        return;
    }
    d_batches++;
    for (const std::uint32_t link : d_open) {
        for (const std::uint32_t end : d_network.links()[link]) {
            for (const topology::neighbour& other : d_network.neighbours(end)) {
                if (std::exchange(d_drawn_at[other.node], d_batches) != d_batches) {
                    draw(other.node);
                }
            }
        }
    }
}

inline void network_simulator::offer(std::uint32_t listener,
                                     const topology::neighbour& sender,
                                     std::uint32_t channel,
                                     std::uint64_t slot)
{
    d_work++;
    if ((!d_observes && !d_tally.is_open(sender.link)) || d_jammer.blocks(channel)) {
        return;
    }
    known_r& known = d_known[channel];
    if (known.key != d_first_key + slot || d_states.is_paired()) {
        d_work += d_state_work;
        known = { d_first_key + slot,
                  d_states.own_r(listener == 0 ? 0 : 1, d_trial, channel, slot) };
    }
    if (d_states.is_below(
            known.r, d_trial, channel, slot, pair_key(listener, sender.node))) {
        d_tally.hear(listener, sender, channel);
        if (d_observes) {
            d_heard[listener].push_back(sender.node + 1);
        }
    }
}

bool network_simulator::step()
{
    const std::uint64_t slot = d_tally.slots();
    if (++d_steps % 32 == 0) {
        check_stop();
    }
    const std::size_t looks =
        d_network.is_one_range() ? d_hoppers.size() : d_open.size() / 2;
    d_work += 2 + 2 * d_sent.size() + (d_offset_reception ? 3 : 1) * looks;
    if (!d_observes) {
        std::size_t kept = 0;
        for (const std::uint32_t link : d_open) {
            d_open[kept] = link;
            kept += d_tally.is_open(link) ? 1 : 0;
        }
        d_open.resize(kept);
    }
    draw_hops(slot, d_offset_reception ? d_offset_reception->reach(slot) : 0);
    const hop* const hops = d_hops.at(slot);
    for (std::size_t node = 0; node < d_sent.size(); node++) {
        d_sent[node] = hops[node].sends() ? hops[node].channel : UINT32_MAX;
    }
    d_jammer.move_to(d_trial, slot, d_sent);
    if (d_offset_reception) {
        for (const auto& [listener, sender, its_slot] :
             d_offset_reception->find(d_hops, slot, d_open)) {
            offer(listener,
                  sender,
                  hops[listener].channel,
                  listener < sender.node ? slot : its_slot);
        }
    } else {
        d_reception.for_each(
            hops, d_open, [&](std::uint32_t listener, const topology::neighbour& sender) {
                offer(listener, sender, hops[listener].channel, slot);
            });
    }
    if (d_observes) {
        observe(hops, slot);
    }
    return d_tally.close_slot();
}

void network_simulator::observe(const hop* hops, std::uint64_t slot)
{
    for (std::size_t node = 0; node < d_hoppers.size(); node++) {
        std::vector<std::int64_t>& heard = d_heard[node];
        std::sort(heard.begin(), heard.end());
        heard.erase(std::unique(heard.begin(), heard.end()), heard.end());
        observation seen{
            slot, algorithm::idle, !heard.empty(), false, std::exchange(heard, {})
        };
        if (const std::uint32_t channel = hops[node].channel; !hops[node].is_idle()) {
            seen.channel = channel;
            seen.busy = d_jammer.blocks(channel) ||
                        d_states.is_busy(node == 0 ? 0 : 1, d_trial, channel, slot);
        }
        d_hoppers[node].observe(d_trial, seen);
    }
}

} // namespace gr::rendezvous
