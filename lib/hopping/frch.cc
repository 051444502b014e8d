// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! Up the channels, channel 0, and down again. Each round fills its gaps with one
//! channel.
class frch_algorithm final : public listed_algorithm
{
public:
    void start() override { set_period(all_channels() * (2 * all_channels() + 1)); }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t n = all_channels();
        const std::uint64_t round = slot / (2 * n + 1) % n;
        const std::uint64_t x = slot % (2 * n + 1);
        const std::int64_t wanted = or_any(x <= n ? x % n : 2 * n - x);
        if (wanted != any) {
            return wanted;
        }
        return or_any(round) == any ? own(round) : or_any(round);
    }
};

const char* frch_caveat(const policy& own, const policy& peer)
{
    const std::uint64_t odd = 2 * own.channels() + 1;
    return sets_differ(own, peer) && first_prime_from(odd) != odd
               ? "where 2N + 1 is not prime, frch may never meet on some unequal sets, "
                 "which a sample can miss; --worst-case looks for them"
               : "";
}

} // namespace

catalogue_entry frch_entry()
{
    return { info_of<frch_algorithm>("frch"),
             "any sets, provided that 2N + 1 is prime",
             "MTTR N(2N + 1). If both nodes have all channels, the MTTR is 2N + 1",
             "Chang and Huang, 2013",
             /*is_reconstruction=*/true,
             /*needs_shared_clock=*/false,
             /*least_radios=*/1,
             frch_caveat };
}

} // namespace gr::rendezvous
