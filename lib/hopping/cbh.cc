// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

//! Sweeps the node's own channels twice with each of the steps that spell its id, and
//! then again from the next channel.
class cbh_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_prime = first_prime_from(std::max<std::uint64_t>(own_channels(), 3));
        d_steps.clear();
        for (auto id = static_cast<std::uint64_t>(node().node_id); id > 0;
             id /= d_prime - 1) {
            d_steps.push_back(id % (d_prime - 1) + 1);
        }
        if (d_steps.size() % 2 == 0) {
            d_steps.push_back(1);
        }
        d_steps.push_back(0);
        std::reverse(d_steps.begin(), d_steps.end());
        set_period(2 * d_steps.size() * d_prime * d_prime);
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t block = slot / (2 * d_prime);
        const std::uint64_t step = d_steps[block % d_steps.size()];
        return own((block / d_steps.size() + step * (slot % d_prime)) % d_prime);
    }

private:
    std::uint64_t d_prime = 0;
    std::vector<std::uint64_t> d_steps;
};

} // namespace

catalogue_entry cbh_entry()
{
    return {
        info_of<cbh_algorithm>("cbh"),
        "ids that differ; any sets and labels",
        "MTTR 2 L P^2, where P is the first odd prime from n up, and L grows with the "
        "logarithm of the id",
        "Gu, Hua and Dai, 2014",
        /*is_reconstruction=*/true
    };
}

} // namespace gr::rendezvous
