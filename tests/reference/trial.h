// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "node.h"

#include <set>

namespace reference {

/*!
 * A trial between two slots. Slots are counted from the next, and what can no longer
 * matter is forgotten, so two trials that compare equal have the same future.
 */
class trial
{
public:
    trial(const setup& all, dice& luck) : d_all(&all), d_hops(all.nodes.size())
    {
        const std::vector<int> order =
            all.sets.empty() ? std::vector<int>() : luck.shuffled(all.channels);
        int numbers = 1;
        for (const node_setup& own : all.nodes) {
            if (own.algorithm == "tsch") {
                const auto count = static_cast<int>(own.available.size());
                numbers = std::lcm(numbers, static_cast<int>(own.parameters[0]) * count);
            }
        }
        const int slot_number = numbers > 1 ? luck.below(numbers) : 0;
        for (int number = 0; number < nodes(); number++) {
            std::vector<int> labels(all.channels);
            std::iota(labels.begin(), labels.end(), 0);
            d_nodes.emplace_back(all,
                                 number,
                                 order.empty() ? all.nodes[number].available
                                               : drawn_set(order, number, luck),
                                 all.private_labels ? luck.shuffled(all.channels)
                                                    : labels,
                                 slot_number,
                                 luck);
            const double samples =
                all.mini_slots * (all.beacon_samples + all.guard_samples);
            d_offsets.push_back(all.random_offsets
                                    ? std::floor(samples * luck.unit()) / samples
                                    : number % 2 * all.slot_offset);
            d_drifts.push_back(all.drift *
                               (all.random_offsets ? 2 * luck.unit() - 1 : number % 2));
        }
        d_jammed = all.jammer == "random" ? drawn_jam(luck) : all.jammed_channels;
        for (int k = 0; all.jammer == "sweep" && k < all.jammed; k++) {
            d_jammed.push_back(k == 0 ? luck.below(all.channels)
                                      : (d_jammed.back() + 1) % all.channels);
        }
    }

    //! Runs a slot, and returns whether that ends the trial.
    bool run_slot(dice& luck)
    {
        band_at(0, luck);
        for (int listener = 0; listener < nodes(); listener++) {
            for (hop& own : hops_at(listener, 0, luck)) {
                for (const int sender : d_all->neighbours[listener]) {
                    if (counts(listener, sender) && hears(listener, own, sender, luck)) {
                        d_met.insert(link_of(listener, sender));
                    }
                }
            }
            d_captured.clear();
            d_ranks.clear();
        }
        if (has_ended()) {
            return true;
        }
        sense(luck);
        move_jammer(luck);
        move_on();
        return false;
    }

    auto key() const
    {
        return std::tie(d_move,
                        d_band,
                        d_nodes,
                        d_met,
                        d_hops,
                        d_draws,
                        d_jammed,
                        d_stayed,
                        d_overheard,
                        d_orders,
                        d_elapsed);
    }
    bool operator<(const trial& other) const { return key() < other.key(); }

private:
    using beacon = std::pair<int, int>; //!< its node and its slot

    int nodes() const { return static_cast<int>(d_all->nodes.size()); }
    bool is_aligned() const
    {
        return d_all->slot_offset == 0.0 && d_all->drift == 0.0 && !d_all->random_offsets;
    }

    //! The common channels come first in \p order. Two nodes then take their own in turn,
    //! and in a network each shuffles the rest for itself.
    std::vector<int>
    drawn_set(const std::vector<int>& order, int number, dice& luck) const
    {
        const int common = d_all->sets[2];
        const std::vector<int> rest =
            nodes() > 2 ? luck.shuffled(d_all->channels - common) : std::vector<int>();
        std::vector<int> own(order.begin(), order.begin() + common);
        for (int k = common; k < d_all->sets[std::min(number, 1)]; k++) {
            own.push_back(order[nodes() > 2 ? common + rest[k - common]
                                            : k + number * (d_all->sets[0] - common)]);
        }
        return own;
    }

    std::vector<int> drawn_jam(dice& luck) const
    {
        std::vector<double> free(d_all->channels, 1.0);
        std::set<int> jammed;
        while (static_cast<int>(jammed.size()) < d_all->jammed) {
            free[*jammed.insert(luck.pick(free)).first] = 0.0;
        }
        return { jammed.begin(), jammed.end() };
    }

    std::vector<hop>& hops_at(int number, int slot, dice& luck)
    {
        std::map<int, std::vector<hop>>& known = d_hops[number];
        for (int each = 0; each <= slot && known.count(slot) == 0; each++) {
            if (known.count(each) == 0) {
                known[each] = d_nodes[number].plan(d_orders, luck);
            }
        }
        static std::vector<hop> before_the_trial;
        return known.count(slot) == 0 ? before_the_trial : known[slot];
    }

    const band_state& band_at(int slot, dice& luck)
    {
        for (int each = 0; d_band.count(slot) == 0; each++) {
            if (d_band.count(each) == 0) {
                const band_move& move = d_all->moves[d_move];
                d_band[each] = move.to[luck.pick(move.chances)];
                d_move = d_all->states[d_band[each]].move;
            }
        }
        return d_all->states[d_band[slot]];
    }

    int mini_slot_of(hop& made, dice& luck) const
    {
        made.mini_slot =
            made.mini_slot < 0 ? luck.below(d_all->mini_slots) : made.mini_slot;
        return made.mini_slot;
    }

    //! Only the end `mutual` tells a link's two directions apart.
    std::pair<int, int> link_of(int listener, int sender) const
    {
        return d_all->until == "mutual" || listener < sender
                   ? std::pair(listener, sender)
                   : std::pair(sender, listener);
    }

    bool counts(int listener, int sender) const
    {
        return d_met.count(link_of(listener, sender)) == 0 &&
               (d_all->until != "pair" || listener + sender == 1) &&
               ((d_all->until != "heard" && d_all->until != "any") || listener == 0);
    }

    //! When a node's slot begins, in slots from the trial's start.
    double start_of(int number, int slot) const
    {
        return d_offsets[number] + (d_elapsed + slot) * (1.0 + d_drifts[number]);
    }

    //! How far from its own a listener may find another node's slots.
    int reach() const
    {
        double most = 0.0;
        for (int k = 0; k < nodes() * nodes(); k++) {
            most = std::max(most, start_of(k / nodes(), 0) - start_of(k % nodes(), 0));
        }
        return is_aligned() ? 0 : 1 + static_cast<int>(most);
    }

    bool hears(int listener, hop& own, int sender, dice& luck)
    {
        for (int slot = -reach();
             own.listens && !has(d_jammed, own.channel) && slot <= reach();
             slot++) {
            const double late = start_of(sender, slot) - start_of(listener, 0);
            if (std::abs(late) >= 1.0) {
                continue;
            }
            for (hop& sent : hops_at(sender, slot, luck)) {
                if (sent.sends && sent.channel == own.channel &&
                    is_audible(own, sent, late, luck) &&
                    is_taken(listener, { sender, slot }, sent, luck) &&
                    passes(listener,
                           sender,
                           own.channel,
                           listener < sender ? 0 : slot,
                           luck)) {
                    return true;
                }
            }
        }
        return false;
    }

    //! All of the beacon must be in the listener's slot, and none where that is deaf.
    bool is_audible(hop& own, hop& sent, double slots_late, dice& luck) const
    {
        const bool is_deaf = d_all->half_duplex && own.sends;
        if (!is_deaf && slots_late == 0.0) {
            return true;
        }
        const double length = d_all->beacon_samples + d_all->guard_samples;
        const double first = std::floor(
            length * (slots_late * d_all->mini_slots + mini_slot_of(sent, luck)) +
            std::floor(d_all->guard_samples / 2.0) + 0.5);
        const double end = first + d_all->beacon_samples;
        if (first < 0.0 || end > length * d_all->mini_slots) {
            return false;
        }
        return !is_deaf || end <= length * mini_slot_of(own, luck) ||
               first >= length * (mini_slot_of(own, luck) + 1);
    }

    //! In samples.
    double time_of(const beacon& which, hop& sent, dice& luck) const
    {
        const double length = d_all->beacon_samples + d_all->guard_samples;
        return length * (start_of(which.first, which.second) * d_all->mini_slots +
                         mini_slot_of(sent, luck));
    }

    //! The beacon itself, and those of the listener's other neighbours that overlap it.
    std::vector<beacon>
    collision(int listener, const beacon& which, hop& sent, dice& luck)
    {
        std::vector<beacon> found;
        const int far = reach();
        for (const int other : d_all->neighbours[listener]) {
            for (int slot = -far; other != which.first && slot <= far; slot++) {
                const beacon its{ other, slot };
                if (std::abs(start_of(other, slot) - start_of(listener, 0)) >= 1.0) {
                    continue;
                }
                for (hop& made : hops_at(other, slot, luck)) {
                    if (made.sends && made.channel == sent.channel &&
                        std::abs(time_of(its, made, luck) - time_of(which, sent, luck)) <
                            d_all->beacon_samples - 1e-6) {
                        found.push_back(its);
                    }
                }
            }
        }
        found.insert(std::upper_bound(found.begin(), found.end(), which), which);
        return found;
    }

    //! Whether the listener takes the beacon for a lone one.
    bool is_taken(int listener, const beacon& which, hop& sent, dice& luck)
    {
        const std::vector<beacon> all = collision(listener, which, sent, luck);
        if (all.size() == 1 || all.size() > d_all->capture.size() + 1) {
            return all.size() == 1;
        }
        const double chance = d_all->capture[all.size() - 2];
        if (is_aligned()) {
            const auto [taken, is_new] = d_captured.try_emplace(all, -1);
            if (is_new && luck.happens(chance)) {
                taken->second = all[luck.below(all.size())].first;
            }
            return taken->second == which.first;
        }
        const auto by_rank = [&](const beacon& a, const beacon& b) {
            return d_ranks.try_emplace(a, luck.unit()).first->second <
                   d_ranks.try_emplace(b, luck.unit()).first->second;
        };
        return *std::max_element(all.begin(), all.end(), by_rank) == which &&
               luck.happens(chance);
    }

    //! Whether the pair's one draw is below r. Only its range is kept.
    bool passes(int listener, int sender, int channel, int slot, dice& luck)
    {
        const double r = band_at(slot, luck).r[std::min(listener, 1)][channel];
        const std::array<int, 3> draw{ std::min(listener, sender),
                                       std::max(listener, sender),
                                       channel };
        auto& [low, high] = d_draws[slot].try_emplace(draw, 0.0, 1.0).first->second;
        if (low < r && r < high) {
            (luck.happens((r - low) / (high - low)) ? high : low) = r;
        }
        return high <= r;
    }

    bool has_ended() const
    {
        std::size_t ends = 0;
        std::set<int> joined{ 0 };
        for (const auto& near : d_all->neighbours) {
            ends += near.size();
            for (const auto& [a, b] : d_met) {
                if (joined.count(a) + joined.count(b) > 0) {
                    joined.insert({ a, b });
                }
            }
        }
        const std::string& until = d_all->until;
        const auto met = static_cast<double>(d_met.size());
        return until == "pair" || until == "any" ? !d_met.empty()
               : until == "heard"  ? d_met.size() == d_all->neighbours[0].size()
               : until == "all"    ? 2 * d_met.size() == ends
               : until == "mutual" ? d_met.size() == ends
               : until == "links"
                   ? 2 * met / static_cast<double>(ends) >= d_all->link_share
                   : joined.size() == d_nodes.size();
    }

    void sense(dice& luck)
    {
        for (int number = 0; number < nodes(); number++) {
            if (d_nodes[number].observes()) {
                const std::vector<hop>& hops = hops_at(number, 0, luck);
                const hop made = hops.empty() ? hop() : hops.front();
                const int side = std::min(number, 1);
                const bool is_busy =
                    made.channel != idle &&
                    (has(d_jammed, made.channel) ||
                     band_at(0, luck).r[side][made.channel] < d_all->busy_below[side]);
                d_nodes[number].observe(made, is_busy, luck);
            }
        }
    }

    void move_jammer(dice& luck)
    {
        if (d_all->jammer == "sweep" && ++d_stayed == d_all->jam_slots) {
            d_stayed = 0;
            for (int& channel : d_jammed) {
                channel = (channel + d_all->jammed) % d_all->channels;
            }
        }
        if (d_all->jammer == "random" && ++d_stayed == d_all->jam_slots) {
            d_stayed = 0;
            d_jammed = drawn_jam(luck);
        }
        if (d_all->jammer != "follower") {
            return;
        }
        d_overheard.emplace_back();
        const int first = luck.below(nodes());
        for (int k = 0; k < nodes(); k++) {
            for (const hop& made : hops_at((first + k) % nodes(), 0, luck)) {
                d_overheard.back().insert(
                    d_overheard.back().end(), made.sends ? 1 : 0, made.channel);
            }
        }
        if (static_cast<int>(d_overheard.size()) == d_all->jam_slots) {
            for (const int channel : d_overheard.front()) {
                d_jammed.erase(std::remove(d_jammed.begin(), d_jammed.end(), channel),
                               d_jammed.end());
                d_jammed.insert(d_jammed.begin(), channel);
            }
            d_jammed.resize(std::min<std::size_t>(d_jammed.size(), d_all->jammed));
            d_overheard.erase(d_overheard.begin());
        }
    }

    template <class Value>
    static void renumber(std::map<int, Value>& by_slot, int earliest)
    {
        std::map<int, Value> kept;
        for (auto& [slot, value] : by_slot) {
            if (slot > earliest) {
                kept[slot - 1] = std::move(value);
            }
        }
        by_slot = std::move(kept);
    }

    // With a fixed offset, only the late nodes' slots end after another's next begins.
    void move_on()
    {
        const bool drifts = d_all->drift != 0.0;
        const bool is_fixed = !drifts && !d_all->random_offsets;
        const int earliest = is_fixed ? -reach() : -reach() - 1;
        for (int number = 0; number < nodes(); number++) {
            renumber(d_hops[number], is_fixed && number % 2 == 0 ? 0 : earliest);
        }
        renumber(d_band, is_fixed && nodes() == 2 ? 0 : earliest);
        renumber(d_draws, is_fixed && nodes() == 2 ? 0 : earliest);
        d_elapsed += drifts ? 1 : 0;
    }

    const setup* d_all;
    int d_move = 0;
    std::map<int, int> d_band; //!< by the slot of a link's first node, like the draws
    std::vector<node> d_nodes;
    std::set<std::pair<int, int>> d_met;
    std::vector<std::map<int, std::vector<hop>>> d_hops; //!< by node and slot
    std::map<int, std::map<std::array<int, 3>, std::pair<double, double>>> d_draws;
    std::vector<int> d_jammed;
    int d_stayed = 0;
    std::vector<std::vector<int>> d_overheard; //!< by a follower, slot by slot
    shared_orders d_orders;
    int d_elapsed = 0; //!< counted only if the clocks drift
    std::vector<double> d_offsets;
    std::vector<double> d_drifts;
    // These last for one listener's slot.
    std::map<std::vector<beacon>, int> d_captured;
    std::map<beacon, double> d_ranks;
};

} // namespace reference
