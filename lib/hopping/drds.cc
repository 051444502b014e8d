// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

//! After a wait on the first channel, block j stays on j for P slots and jumps for 2P.
class drds_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_prime = first_prime_from(std::max<std::uint64_t>(all_channels(), 3));
        set_period(3 * d_prime * d_prime, 2 * d_prime);
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        if (slot < 2 * d_prime) {
            return own(0);
        }
        const std::uint64_t j = (slot - 2 * d_prime) / (3 * d_prime) % d_prime;
        const std::uint64_t x = (slot - 2 * d_prime) % (3 * d_prime);
        return or_any(x < d_prime ? j : (2 * x + j * j) % d_prime);
    }

private:
    std::uint64_t d_prime = 0;
};

} // namespace

catalogue_entry drds_entry()
{
    return { info_of<drds_algorithm>("drds"),
             "any sets",
             "MCTTR 3P^2, where P is the first odd prime from N up. On equal sets the "
             "MTTR is 3P",
             "Gu, Hua, Wang and Lau, 2013",
             /*is_reconstruction=*/true };
}

} // namespace gr::rendezvous
