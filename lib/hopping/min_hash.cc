// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! In each slot all nodes rank the channels alike, and each takes the first that it has.
class min_hash_algorithm final : public listed_algorithm
{
public:
    // Its hops never repeat. Without a shared clock, this is how far apart nodes may be.
    void start() override { set_period(1ULL << 32U); }

    std::int64_t hop(std::uint64_t slot) override
    {
        std::pair<std::uint64_t, std::int64_t> first{ UINT64_MAX, idle };
        for (const std::int64_t channel : node().available) {
            first = std::min(
                first,
                { shared_draw(slot * all_channels() + channel, UINT64_MAX), channel });
        }
        return first.second;
    }
};

} // namespace

catalogue_entry min_hash_entry()
{
    algorithm_info info = info_of<min_hash_algorithm>("min-hash");
    info.shares_draws = true;
    return { info,
             "a shared clock and seed; any sets",
             "none",
             "arXiv 2506.18381",
             /*is_reconstruction=*/true,
             /*needs_shared_clock=*/true };
}

} // namespace gr::rendezvous
