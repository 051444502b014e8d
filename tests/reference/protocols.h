// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dice.h"
#include "setup.h"

#include <tuple>

namespace reference {

/*!
 * A real protocol, as counters that run down a slot at a time. The parameters are in
 * slots, in the order of PROTOCOLS in experiments.py.
 */
class protocol
{
public:
    //! What a node does in a slot: the place of a channel among its own, or -1.
    struct action {
        int place;
        bool sends;
        bool listens;
    };

    static bool knows(const std::string& name)
    {
        return name == "ble" || name == "tsch" || name == "expresslrs" ||
               name == "disco" || name == "u-connect" || name == "searchlight";
    }

    //! \p slot_number is that which the nodes of a TSCH network share.
    protocol(const node_setup& own, bool looks, bool has_run, int slot_number, dice& luck)
        : d_own(&own), d_looks(looks), d_count(static_cast<int>(own.available.size()))
    {
        if (is("tsch") && looks) {
            d_slot = has_run ? luck.below(period()) : 0;
            d_place = luck.below(d_count);
        } else if (is("tsch")) {
            // It is run for a slotframe, in which a beacon may be queued.
            const int earlier = has_run ? number(0) : 0;
            d_slot = (slot_number % period() + period() - earlier) % period();
            d_wait = has_run && d_own->parameters[3] == 0.0 ? rest_of_gap(luck) : 0;
            for (int k = 0; k < earlier; k++) {
                next(luck);
            }
        } else if (is("ble") && !looks) {
            d_wait = has_run ? rest_of_gap(luck) : 0;
            for (int k = 0; has_run && k < d_count; k++) {
                next(luck);
            }
        } else {
            d_slot = has_run ? luck.below(period()) : 0;
        }
    }

    action next(dice& luck)
    {
        const bool is_one_way = is("ble") || is("tsch") || is("expresslrs");
        const int place = is("ble")          ? ble(luck)
                          : is("tsch")       ? tsch(luck)
                          : is("expresslrs") ? expresslrs()
                                             : static_cast<int>(is_awake()) - 1;
        d_slot = (d_slot + 1) % period();
        return { place, !is_one_way || !d_looks, !is_one_way || d_looks };
    }

    auto key() const { return std::tie(d_slot, d_wait, d_place); }
    bool operator<(const protocol& other) const { return key() < other.key(); }

private:
    bool is(const char* name) const { return d_own->algorithm == name; }
    int number(int place) const { return static_cast<int>(d_own->parameters[place]); }

    int period() const
    {
        const int first = number(0);
        return is("ble")          ? (d_looks ? number(2) * d_count : 1)
               : is("tsch")       ? (d_looks ? number(1) : first * d_count)
               : is("expresslrs") ? (d_looks ? 1 : first * number(1) * d_count)
               : is("disco")      ? first * number(1)
               : is("u-connect")  ? first * first
                                  : first * (first / 2);
    }

    //! The shortest and the longest gap from one event or beacon to the next.
    std::pair<int, int> gaps() const
    {
        return is("ble") ? std::pair(number(0), number(0) + number(1))
                         : std::pair(number(2) - number(2) / 4, number(2));
    }

    //! Each slot of each gap is as likely as another to be the present one.
    int rest_of_gap(dice& luck) const
    {
        std::vector<double> weights(gaps().second, 0.0);
        for (int gap = gaps().first; gap <= gaps().second; gap++) {
            for (int rest = 0; rest < gap; rest++) {
                weights[rest]++;
            }
        }
        return luck.pick(weights);
    }

    bool is_due(dice& luck)
    {
        const bool due = d_wait == 0;
        if (due) {
            d_wait = gaps().first + luck.below(gaps().second - gaps().first + 1);
        }
        d_wait--;
        return due;
    }

    int ble(dice& luck)
    {
        if (d_looks) {
            return d_slot % number(2) < number(3) ? d_slot / number(2) : -1;
        }
        d_place = is_due(luck)                            ? 0
                  : d_place >= 0 && d_place + 1 < d_count ? d_place + 1
                                                          : -1;
        return d_place;
    }

    //! A sender's \c d_place is 0 while it has a beacon queued.
    int tsch(dice& luck)
    {
        if (d_looks) {
            d_place = d_slot == 0 ? luck.below(d_count) : d_place;
            return d_place;
        }
        const double chance = d_own->parameters[3];
        d_place = chance == 0.0 && is_due(luck) ? 0 : d_place;
        if (d_slot % number(0) != 0) {
            return -1;
        }
        const bool sends = chance > 0.0 ? luck.happens(chance) : d_place == 0;
        d_place = -1;
        return sends ? d_slot % d_count : -1;
    }

    int expresslrs() const
    {
        return d_looks                   ? 0
               : d_slot % number(0) == 0 ? d_slot / number(0) / number(1)
                                         : -1;
    }

    bool is_awake() const
    {
        const int t = d_slot;
        const int p = number(0);
        return t % p == 0 || (is("disco")       ? t % number(1) == 0
                              : is("u-connect") ? t < (p + 1) / 2.0
                                                : t % p == 1 + t / p % (p / 2));
    }

    const node_setup* d_own;
    bool d_looks;
    int d_count;
    int d_slot = 0;
    int d_wait = 0;
    int d_place = -1;
};

} // namespace reference
