// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <numeric>
#include <optional>
#include <random>
#include <vector>

namespace reference {

//! Makes every random choice: at random, or else in each possible way in turn.
class dice
{
public:
    //! Without a seed it goes through all the ways; see try_next_way().
    explicit dice(std::optional<std::uint64_t> seed = std::nullopt)
    {
        if (seed) {
            d_random.emplace(*seed);
        }
    }

    //! An index, with a chance in proportion to its weight.
    int pick(const std::vector<double>& weights)
    {
        const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
        if (d_random) {
            double left = sum * unit();
            int picked = 0;
            for (int k = 0; k < static_cast<int>(weights.size()) && left >= 0.0; k++) {
                picked = weights[k] > 0.0 ? k : picked;
                left -= weights[k];
            }
            return picked;
        }
        if (d_made == d_way.size()) {
            d_way.emplace_back();
            for (int k = 0; k < static_cast<int>(weights.size()); k++) {
                d_way.back().insert(d_way.back().end(), weights[k] > 0.0 ? 1 : 0, k);
            }
        }
        const int picked = d_way[d_made++].back();
        d_chance *= weights[picked] / sum;
        return picked;
    }

    int below(std::size_t count) { return pick(std::vector<double>(count, 1.0)); }
    //! From 0 up to 1. Only dice with a seed give these.
    double unit() { return static_cast<double>(d_random.value()() >> 11U) * 0x1p-53; }
    bool happens(double chance) { return pick({ 1.0 - chance, chance }) == 1; }

    std::vector<int> shuffled(int count)
    {
        std::vector<int> order(count);
        for (int k = 0; k < count; k++) {
            order[k] = k;
            std::swap(order[k], order[below(k + 1)]);
        }
        return order;
    }

    //! Of the choices made so far in this way.
    double chance() const { return d_chance; }

    //! The same calls will now get other choices. Returns false if all have been tried.
    bool try_next_way()
    {
        while (!d_way.empty() && d_way.back().size() == 1) {
            d_way.pop_back();
        }
        if (!d_way.empty()) {
            d_way.back().pop_back();
        }
        d_made = 0;
        d_chance = 1.0;
        return !d_way.empty();
    }

private:
    std::optional<std::mt19937_64> d_random;
    std::vector<std::vector<int>> d_way; //!< for each choice, the outcomes left to try
    std::size_t d_made = 0;
    double d_chance = 1.0;
};

} // namespace reference
