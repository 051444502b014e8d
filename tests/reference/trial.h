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
        for (int number = 0; number < nodes(); number++) {
            std::vector<int> labels(all.channels);
            std::iota(labels.begin(), labels.end(), 0);
            d_nodes.emplace_back(
                all,
                number,
                order.empty() ? all.nodes[number].available : drawn_set(order, number),
                all.private_labels ? luck.shuffled(all.channels) : labels,
                luck);
        }
        d_jammed = all.jammed_channels;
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
                        d_met.insert(std::minmax(listener, sender));
                    }
                }
            }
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
    int nodes() const { return static_cast<int>(d_all->nodes.size()); }
    bool is_aligned() const { return d_all->slot_offset == 0.0 && d_all->drift == 0.0; }

    //! The common channels come first in \p order, and then each node's own.
    std::vector<int> drawn_set(const std::vector<int>& order, int number) const
    {
        const int common = d_all->sets[2];
        std::vector<int> own(order.begin(), order.begin() + common);
        for (int k = common; k < d_all->sets[number]; k++) {
            own.push_back(order[k + number * (d_all->sets[0] - common)]);
        }
        return own;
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

    bool counts(int listener, int sender) const
    {
        return d_met.count(std::minmax(listener, sender)) == 0 &&
               (d_all->until != "pair" || listener + sender == 1) &&
               (d_all->until != "heard" || listener == 0);
    }

    //! When a node's slot begins, in the first node's slots from the trial's start.
    double start_of(int number, int slot) const
    {
        const double place = d_elapsed + slot;
        return number == 1 ? d_all->slot_offset + place * (1.0 + d_all->drift) : place;
    }

    //! How far from its own a listener may find the peer's slots.
    int reach() const
    {
        return is_aligned()
                   ? 0
                   : 1 + static_cast<int>(std::abs(start_of(1, 0) - start_of(0, 0)));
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
                    !collides(listener, sender, sent, luck) &&
                    passes(
                        listener, sender, own.channel, listener == 0 ? 0 : slot, luck)) {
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

    bool collides(int listener, int sender, hop& sent, dice& luck)
    {
        for (const int other : d_all->neighbours[listener]) {
            for (hop& its : hops_at(other, 0, luck)) {
                if (other != sender && its.sends && its.channel == sent.channel &&
                    mini_slot_of(its, luck) == mini_slot_of(sent, luck)) {
                    return true;
                }
            }
        }
        return false;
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
        return d_all->until == "pair"    ? !d_met.empty()
               : d_all->until == "heard" ? d_met.size() == d_all->neighbours[0].size()
               : d_all->until == "all"   ? 2 * d_met.size() == ends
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

    // With no drift, only the second node's slots end after the first one's next begins.
    void move_on()
    {
        const bool drifts = d_all->drift != 0.0;
        const int earliest = drifts ? -reach() - 1 : 0;
        for (int number = 0; number < nodes(); number++) {
            renumber(d_hops[number], drifts || number == 0 ? earliest : -reach());
        }
        renumber(d_band, earliest);
        renumber(d_draws, earliest);
        d_elapsed += drifts ? 1 : 0;
    }

    const setup* d_all;
    int d_move = 0;
    std::map<int, int> d_band; //!< by the first node's slot, like the draws
    std::vector<node> d_nodes;
    std::set<std::pair<int, int>> d_met;
    std::vector<std::map<int, std::vector<hop>>> d_hops; //!< by node and slot
    std::map<int, std::map<std::array<int, 3>, std::pair<double, double>>> d_draws;
    std::vector<int> d_jammed;
    int d_stayed = 0;
    std::vector<std::vector<int>> d_overheard; //!< by a follower, slot by slot
    shared_orders d_orders;
    int d_elapsed = 0; //!< counted only if the clocks drift
};

} // namespace reference
