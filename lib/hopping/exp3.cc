// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! A blind policy whose weights grow with each meeting. Both nodes make the same change.
class exp3_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_gamma = parameter_within("gamma", 1e-9, 1);
        d_log_weights.resize(all_channels());
        double most = 0.0;
        for (const std::int64_t channel : node().available) {
            most = std::max(most, d_log_weights[channel]);
        }
        d_p.clear();
        for (const std::int64_t channel : node().available) {
            d_p.push_back(std::exp(d_log_weights[channel] - most));
        }
        const double sum = std::accumulate(d_p.begin(), d_p.end(), 0.0);
        for (double& p : d_p) {
            p = (1.0 - d_gamma) * p / sum + d_gamma / static_cast<double>(d_p.size());
        }
        d_below.resize(d_p.size());
        std::partial_sum(d_p.begin(), d_p.end(), d_below.begin());
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        return own(std::upper_bound(d_below.begin(), d_below.end() - 1, unit_at(slot)) -
                   d_below.begin());
    }

    void learn(std::optional<std::uint64_t> ttr, std::int64_t channel) override
    {
        if (ttr && is_available(channel)) {
            const auto& available = node().available;
            const double p =
                d_p[std::lower_bound(available.begin(), available.end(), channel) -
                    available.begin()];
            d_log_weights[channel] += d_gamma / (static_cast<double>(d_p.size()) * p);
        }
    }

private:
    double d_gamma = 0.0;
    std::vector<double> d_log_weights; //!< by channel
    std::vector<double> d_p;           //!< of the available ones
    std::vector<double> d_below;
};

} // namespace

catalogue_entry exp3_entry()
{
    algorithm_info info = info_of<exp3_algorithm>("exp3", { { "gamma", 0.02 } });
    info.learns = true;
    return { info,
             "the nodes meet many times on the same band",
             "none",
             "Wang, Lu, Chang and Lee, arXiv 1907.01919",
             /*is_reconstruction=*/true };
}

} // namespace gr::rendezvous
