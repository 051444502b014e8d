// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dice.h"
#include "setup.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>
#include <tuple>

// Some algorithms of the catalogue, and the plug-ins of plugins.py.
namespace reference {

constexpr int idle = -1;
constexpr int any = -2;

struct hop {
    int channel = idle;
    bool sends = true;
    bool listens = true;
    int mini_slot = -1; //!< drawn when it first matters

    auto key() const { return std::tie(channel, sends, listens, mini_slot); }
    bool operator<(const hop& other) const { return key() < other.key(); }
};

template <class Value>
bool has(const std::vector<Value>& values, Value value)
{
    return std::find(values.begin(), values.end(), value) != values.end();
}

inline int prime_from(int number)
{
    for (int factor = 2; factor < number; factor++) {
        if (number % factor == 0) {
            return prime_from(number + 1);
        }
    }
    return std::max(number, 2);
}

//! The order of the channels that all nodes share, by the number of the hop.
using shared_orders = std::map<int, std::vector<int>>;

//! One node's algorithm. It knows the channels only by their labels.
class hopper
{
public:
    hopper(const setup& all, int node, std::vector<int> own, dice& luck)
        : d_setup(&all.nodes[node]),
          d_channels(all.channels),
          d_role(node % 2),
          d_own(std::move(own))
    {
        const int n = static_cast<int>(d_own.size());
        if (is("modular-clock")) {
            d_memory = { luck.below(prime_from(n)), 0 };
        } else if (is("ortho-ch")) {
            const int first = d_own[0] == 0 && n > 1 ? 1 : 0;
            d_memory = { d_own[first + luck.below(n - first)] };
        } else if (is("anderson-weber")) {
            d_memory = { n == 1 ? 0 : 2 * luck.below((n + 1 - d_role) / 2) + d_role };
        } else if (is("avoid-busy")) {
            d_memory.assign(d_channels, 0);
        } else if (is("skipper")) {
            d_memory = { 0 };
        }
    }

    bool is(const char* name) const { return d_setup->algorithm == name; }
    bool observes() const { return is("avoid-busy") || is("skipper"); }
    const std::vector<int>& own() const { return d_own; }

    //! 1 if no slot is unlike another.
    int period() const
    {
        const int n = static_cast<int>(d_own.size());
        const int prime = prime_from(d_channels);
        return is("sequence")                  ? static_cast<int>(d_setup->steps.size())
               : is("drseq") || is("counter")  ? 2 * n + 1
               : is("rounds") || is("skipper") ? n
               : is("modular-clock")           ? 2 * prime_from(n)
               : is("ortho-ch")                ? prime * (2 * prime + 1)
               : is("anderson-weber")          ? std::max(n - 1, 1)
               : is("wait-for-mommy") ? d_channels * (d_role == 0 ? 1 : d_channels)
                                      : 1;
    }

    //! For hops that never repeat: the node began so long ago that it shares no draw.
    void begin_long_ago(int node)
    {
        d_slot = is("min-hash") ? (node + 1) << 24U : d_slot;
    }

    //! \p taken are the channels of the node's other radios in this slot.
    hop next(const std::vector<int>& taken, shared_orders& orders, dice& luck)
    {
        hop made{ channel(taken, orders, luck) };
        if (is("birthday") || is("one-way")) {
            made.sends =
                is("one-way") ? d_role == 1 : luck.happens(d_setup->parameters[0]);
            made.listens = !made.sends;
        }
        d_slot = is("min-hash") ? d_slot + 1 : (d_slot + 1) % period();
        return made;
    }

    void observe(int channel, bool busy)
    {
        if (is("skipper")) {
            d_memory[0] = (d_memory[0] + (busy ? 1 : 0)) % period();
        } else if (channel != idle) {
            d_memory[channel] = busy ? static_cast<int>(d_setup->parameters[1]) : 0;
        }
    }

    auto key() const { return std::tie(d_own, d_slot, d_memory); }
    bool operator<(const hopper& other) const { return key() < other.key(); }

private:
    int channel(const std::vector<int>& taken, shared_orders& orders, dice& luck)
    {
        const int n = static_cast<int>(d_own.size());
        const auto or_any = [&](int wanted) { return has(d_own, wanted) ? wanted : any; };
        if (is("blind")) {
            return blind(taken, luck);
        }
        if (is("sequence")) {
            return d_setup->steps[d_slot];
        }
        if (is("drseq") || is("counter")) {
            return d_slot == n ? idle : d_own[d_slot < n ? d_slot : 2 * n - d_slot];
        }
        if (is("rounds") || is("skipper")) {
            return d_own[(d_slot + (is("skipper") ? d_memory[0] : 0)) % n];
        }
        if (is("modular-clock")) {
            const int prime = prime_from(n);
            d_memory[1] = d_slot == 0 ? luck.below(prime) : d_memory[1];
            return d_own[(d_memory[0] + d_memory[1] * (d_slot + 1)) % prime % n];
        }
        if (is("ortho-ch")) {
            const int prime = prime_from(d_channels);
            const int home = d_memory[0];
            const int place = d_slot % (2 * prime + 1);
            const int row = d_slot / (2 * prime + 1);
            return or_any(place == 0 || home == 0 ? home
                                                  : (home * row + place - 1) % prime);
        }
        if (is("wait-for-mommy")) {
            return or_any(d_role == 0 ? d_slot : d_slot / d_channels);
        }
        if (is("min-hash") && n == 1) {
            return d_own[0]; // or listing states would copy an order for every past slot
        }
        if (is("min-hash")) {
            std::vector<int>& order = orders[d_slot];
            order = order.empty() ? luck.shuffled(d_channels) : order;
            return *std::find_first_of(
                order.begin(), order.end(), d_own.begin(), d_own.end());
        }
        if (is("anderson-weber")) {
            return stay_or_tour(luck);
        }
        if (is("avoid-busy")) {
            return avoid_busy(luck);
        }
        if (is("birthday") || is("one-way")) {
            return any;
        }
        throw std::invalid_argument("the reference does not know " + d_setup->algorithm);
    }

    int blind(const std::vector<int>& taken, dice& luck) const
    {
        const std::vector<int>& ranking = d_setup->ranking;
        std::vector<double> p(d_channels, 0.0);
        int rank = 0;
        for (const int channel : ranking.empty() ? d_own : ranking) {
            if (has(d_own, channel)) {
                p[channel] = d_setup->p[ranking.empty() ? channel : ranking[rank++]];
            }
        }
        const auto is_empty = [&] {
            return *std::max_element(p.begin(), p.end()) == 0.0;
        };
        if (is_empty()) {
            return any;
        }
        for (const int channel : taken) {
            p[channel] = 0.0;
        }
        return is_empty() ? idle : luck.pick(p);
    }

    //! The memory has the home, and then the steps from it that are left in this block.
    int stay_or_tour(dice& luck)
    {
        if (d_slot == 0) {
            const bool stays = luck.happens(d_setup->parameters[0]);
            for (int step = 1; step <= period(); step++) {
                d_memory.push_back(stays ? 0 : step);
            }
        }
        const auto step = d_memory.begin() + 1 + luck.below(d_memory.size() - 1);
        const int channel = d_own[(d_memory[0] + *step) % d_own.size()];
        d_memory.erase(step);
        return channel;
    }

    //! The memory has the slots for which each channel is still shunned.
    int avoid_busy(dice& luck)
    {
        std::vector<int> open;
        std::vector<double> weights;
        for (const int channel : d_own) {
            if (d_memory[channel] == 0) {
                weights.push_back(std::pow(1.0 - d_setup->parameters[0], open.size()));
                open.push_back(channel);
            }
            d_memory[channel] = std::max(d_memory[channel] - 1, 0);
        }
        return open.empty() ? any : open[luck.pick(weights)];
    }

    const node_setup* d_setup;
    int d_channels;
    int d_role;
    std::vector<int> d_own;
    int d_slot = 0;
    std::vector<int> d_memory;
};

} // namespace reference
