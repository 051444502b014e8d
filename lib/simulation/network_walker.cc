// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/network_walker.h"

namespace gr::rendezvous {

network_walker::network_walker(const std::vector<node_description>& nodes,
                               const emulator_description& emulator)
    : network_simulator(nodes, emulator), d_emulator(emulator)
{
}

void network_walker::begin(std::uint64_t trial)
{
    d_importance = &d_states.begin_biased(trial);
    d_hoppers.front().list_phase(d_importance->number());
    d_has_checked_links = false;
    begin_trial(trial);
}

void network_walker::walk(std::uint64_t end, weighted_trials& tally)
{
    while (d_tally.slots() < end && tally.unmet() > 0.0) {
        skip_sleep(end);
        const double chance = step() ? 1.0 : 0.0;
        tally.add(chance, d_tally.slots(), weight());
    }
}

std::uint64_t network_walker::other_work() const
{
    std::uint64_t work = 0;
    for (const hopper& node : d_hoppers) {
        work += node.earlier_work();
    }
    return work;
}

// A trial tries an offset on each link that counts.
std::uint64_t network_walker::offsets() const
{
    const hopper& first = d_hoppers.front();
    const trial_end until = d_emulator.settings.until;
    const bool has_one = until == trial_end::pair || has_one_listener(until);
    return first.is_ahead() && !d_skipper
               ? first.host()->period() / (has_one ? 1 : d_network.links().size())
               : 0;
}

// Looking at every link costs about as much as a slot does for each.
bool network_walker::is_stuck()
{
    return is_followed_for_good() || (d_skipper && d_skipper->is_exhausted()) ||
           (d_work > 256 + 64 * d_network.links().size() &&
            !std::exchange(d_has_checked_links, true) && has_dead_links());
}

bool network_walker::has_dead_links()
{
    const bool is_fixed_jam = !has_moving_jammer(d_emulator.settings);
    return !can_end(
        d_network,
        d_emulator.settings,
        [&](std::uint32_t listener, std::uint32_t sender) {
            for (std::uint32_t channel = 0; channel < d_emulator.model.channels();
                 channel++) {
                if (d_hoppers[listener].may_visit(channel) &&
                    d_hoppers[sender].may_visit(channel) &&
                    !(is_fixed_jam && d_jammer.blocks(channel)) &&
                    !d_states.is_dead(listener == 0 ? 0 : 1, d_trial, channel)) {
                    return true;
                }
            }
            return false;
        });
}

// A follower stays for good once it has taken all that any node may visit.
bool network_walker::is_followed_for_good() const
{
    if (d_emulator.settings.jammer != jammer::follower) {
        return false;
    }
    for (std::uint32_t channel = 0; channel < d_emulator.model.channels(); channel++) {
        const auto visits = [=](const hopper& node) { return node.may_visit(channel); };
        if (!d_jammer.blocks(channel) &&
            std::any_of(d_hoppers.begin(), d_hoppers.end(), visits)) {
            return false;
        }
    }
    return true;
}

} // namespace gr::rendezvous
