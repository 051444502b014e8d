// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/network_simulator.h"

#include <numeric>

namespace gr::rendezvous {

network_simulator::network_simulator(const std::vector<node_description>& nodes,
                                     const emulator_description& emulator)
    : d_network(emulator.settings),
      d_states(emulator.model, emulator.settings.seed),
      d_jammer(emulator.settings, emulator.model.channels()),
      d_tally(d_network, emulator.settings.until),
      d_max_slots(nodes.front().settings.max_slots),
      d_reception(d_network, emulator.model.channels(), nodes.front().settings.duplex),
      d_hops(hopper::batch * nodes.size()),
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
        d_observes |= d_hoppers.back().observes();
    }
}

void network_simulator::run(trial_record& record, std::vector<std::uint64_t>* visits)
{
    begin_trial(record.trial);
    for (bool has_ended = false; !has_ended && d_tally.slots() < d_max_slots;) {
        const hop* const hops =
            &d_hops[d_tally.slots() % hopper::batch * d_hoppers.size()];
        has_ended = step();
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
    d_tally.begin();
    d_open.resize(d_network.is_clique() ? 0 : d_network.links().size());
    std::iota(d_open.begin(), d_open.end(), 0);
}

const hop* network_simulator::hops_at(std::uint64_t slot)
{
    const std::size_t nodes = d_hoppers.size();
    hop* const hops = &d_hops[slot % hopper::batch * nodes];
    if (!d_is_blind) {
        d_work += nodes * (d_observes ? 10 + d_state_work : 2);
        for (std::size_t node = 0; node < nodes; node++) {
            hops[node] = d_hoppers[node].at(d_trial, slot);
        }
    } else if (slot % hopper::batch == 0) {
        const auto draw = [&](std::uint32_t node) {
            d_work += 2;
            const auto batch = d_hoppers[node].batch_from(d_trial, slot);
            for (std::size_t k = 0; k < hopper::batch; k++) {
                hops[k * nodes + node] = batch[k];
            }
        };
        // Late in a trial only a few links are missing, and most nodes no longer matter.
        if (d_network.is_clique() || !d_sent.empty() || 4 * d_open.size() > nodes) {
            for (std::uint32_t node = 0; node < nodes; node++) {
                draw(node);
            }
            return hops;
        }
        for (const std::uint32_t link : d_open) {
            for (const std::uint32_t end : d_network.links()[link]) {
                for (const topology::neighbour& other : d_network.neighbours(end)) {
                    if (std::exchange(d_drawn_at[other.node], d_steps) != d_steps) {
                        draw(other.node);
                    }
                }
            }
        }
    }
    return hops;
}

bool network_simulator::step()
{
    const std::uint64_t slot = d_tally.slots();
    if (++d_steps % 32 == 0) {
        check_stop();
    }
    d_work += 2 + d_open.size() / 2 + 2 * d_sent.size() +
              (d_network.is_clique() ? d_hoppers.size() : 0);
    if (!d_observes) {
        std::size_t kept = 0;
        for (const std::uint32_t link : d_open) {
            d_open[kept] = link;
            kept += d_tally.is_open(link) ? 1 : 0;
        }
        d_open.resize(kept);
    }
    const hop* const hops = hops_at(slot);
    for (std::size_t node = 0; node < d_sent.size(); node++) {
        d_sent[node] = hops[node].sends() ? hops[node].channel : UINT32_MAX;
    }
    d_jammer.move_to(d_trial, slot, d_sent);
    d_reception.for_each(
        hops, d_open, [&](std::uint32_t listener, const topology::neighbour& sender) {
            const std::uint32_t channel = hops[listener].channel;
            d_work++;
            if ((d_observes || d_tally.is_open(sender.link)) &&
                !d_jammer.blocks(channel) && reaches(listener, sender.node, channel)) {
                d_tally.hear(listener, sender, channel);
                if (d_observes) {
                    d_heard[listener].push_back(sender.node + 1);
                }
            }
        });
    if (d_observes) {
        observe(hops, slot);
    }
    return d_tally.close_slot();
}

inline bool network_simulator::reaches(std::uint32_t listener,
                                       std::uint32_t sender,
                                       std::uint32_t channel)
{
    known_r& known = d_known[channel];
    if (known.step != d_steps || d_states.is_paired()) {
        d_work += d_state_work;
        known = { d_steps,
                  d_states.own_r(
                      listener == 0 ? 0 : 1, d_trial, channel, d_tally.slots()) };
    }
    return d_states.is_below(
        known.r, d_trial, channel, d_tally.slots(), pair_key(listener, sender));
}

void network_simulator::observe(const hop* hops, std::uint64_t slot)
{
    for (std::size_t node = 0; node < d_hoppers.size(); node++) {
        observation seen{ slot,
                          algorithm::idle,
                          !d_heard[node].empty(),
                          false,
                          std::exchange(d_heard[node], {}) };
        if (const std::uint32_t channel = hops[node].channel; !hops[node].is_idle()) {
            seen.channel = channel;
            seen.busy = d_jammer.blocks(channel) ||
                        d_states.is_busy(node == 0 ? 0 : 1, d_trial, channel, slot);
        }
        d_hoppers[node].observe(d_trial, seen);
    }
}

} // namespace gr::rendezvous
