// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/algorithm_host.h"
#include "hopping/catalogue.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! Calls \p visit with each of a node's channels and its p, from the best if they are
//! ranked.
template <class Test, class Visitor>
void for_each_share(const std::vector<double>& p,
                    const std::vector<std::int64_t>& ranking,
                    const std::vector<std::int64_t>& own,
                    Test is_own,
                    Visitor visit)
{
    std::size_t rank = 0;
    for (const std::int64_t channel : ranking.empty() ? own : ranking) {
        if (is_own(channel)) {
            visit(channel, p[ranking.empty() ? channel : ranking[rank++]]);
        }
    }
}

class blind_algorithm final : public listed_algorithm, public choosy_algorithm
{
public:
    blind_algorithm(std::vector<double> p, std::vector<std::int64_t> ranking)
        : d_p(std::move(p)), d_ranking(std::move(ranking))
    {
    }

    void start() override
    {
        d_slot.reset();
        d_channels.clear();
        d_below.clear();
        d_visited.clear();
        for_each_share(
            d_p,
            d_ranking,
            node().available,
            [this](auto channel) { return is_available(channel); },
            [this](auto channel, double p) {
                d_below.push_back(p + (d_below.empty() ? 0.0 : d_below.back()));
                d_channels.push_back(channel);
                d_visited.insert(d_visited.end(), p > 0.0 ? 1 : 0, channel);
            });
        if (is_fixed()) {
            set_period(1);
        }
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        if (is_fixed()) {
            return d_visited.front();
        }
        const auto above = std::upper_bound(
            d_below.begin(), d_below.end(), unit_at(slot) * d_below.back());
        return above == d_below.end() ? any : d_channels[above - d_below.begin()];
    }

    // Each radio draws among the channels that are left, by stepping over those taken.
    std::int64_t hop_radio(std::uint64_t slot, std::int64_t radio) override
    {
        if (d_below.back() == 0.0) {
            return any;
        }
        if (is_fixed()) {
            return static_cast<std::size_t>(radio) < d_visited.size() ? d_visited[radio]
                                                                      : idle;
        }
        if (d_slot != slot || radio < static_cast<std::int64_t>(d_taken.size())) {
            d_slot = slot;
            d_taken.clear();
            d_left = d_below.back();
        }
        std::size_t index = 0;
        while (static_cast<std::int64_t>(d_taken.size()) <= radio) {
            if (d_left < 1e-12 * d_below.back()) {
                return idle;
            }
            double point = unit_at(slot * node().radios + d_taken.size()) * d_left;
            for (const std::size_t taken : d_taken) {
                point += point >= d_below[taken] - share(taken) ? share(taken) : 0.0;
            }
            index = std::upper_bound(d_below.begin(), d_below.end() - 1, point) -
                    d_below.begin();
            d_taken.insert(std::upper_bound(d_taken.begin(), d_taken.end(), index),
                           index);
            d_left -= share(index);
        }
        return d_channels[index];
    }

    bool may_visit(std::int64_t channel) const override
    {
        const std::size_t k =
            std::find(d_channels.begin(), d_channels.end(), channel) - d_channels.begin();
        return d_below.back() == 0.0 || share(k) > 0.0;
    }

    std::optional<double> chance_of(std::int64_t channel) const override
    {
        const std::size_t k =
            std::find(d_channels.begin(), d_channels.end(), channel) - d_channels.begin();
        if (d_below.back() == 0.0) {
            return std::nullopt;
        }
        return k < d_channels.size() ? share(k) / d_below.back() : 0.0;
    }

private:
    //! With a radio for each channel that it visits, nothing is left to chance.
    bool is_fixed() const
    {
        return !d_visited.empty() &&
               static_cast<std::int64_t>(d_visited.size()) <= node().radios;
    }

    double share(std::size_t k) const
    {
        return d_below.at(k) - (k == 0 ? 0.0 : d_below[k - 1]);
    }

    std::vector<double> d_p;
    std::vector<std::int64_t> d_ranking;
    std::vector<std::int64_t> d_channels;
    std::vector<double> d_below;
    std::vector<std::int64_t> d_visited; //!< those of the channels whose p is above 0
    std::optional<std::uint64_t> d_slot;
    std::vector<std::size_t> d_taken; //!< by that slot's radios so far, ascending
    double d_left = 0.0;
};

} // namespace

std::vector<double> blind_shares(const policy& hopping,
                                 const std::vector<std::int64_t>& own)
{
    std::vector<double> shares(hopping.channels(), 0.0);
    for_each_share(
        hopping.p(),
        hopping.steps(),
        own,
        [&](auto channel) { return std::binary_search(own.begin(), own.end(), channel); },
        [&](auto channel, double p) { shares[channel] = p; });
    const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (const std::int64_t channel : own) {
        shares[channel] =
            sum > 0.0 ? shares[channel] / sum : 1.0 / static_cast<double>(own.size());
    }
    return shares;
}

algorithm_info blind_info(std::vector<double> p, std::vector<std::int64_t> ranking)
{
    return { blind_name, [p = std::move(p), ranking = std::move(ranking)] {
                return std::make_unique<blind_algorithm>(p, ranking);
            } };
}

} // namespace gr::rendezvous
