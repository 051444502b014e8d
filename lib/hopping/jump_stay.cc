// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! Each round jumps for 2P slots, in steps of r from i, and stays on r for P. Both count
//! from 1. r advances with each round, and i when r has had all its values.
class jump_stay_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_prime = first_prime_from(own_channels() + 1);
        d_first_i = draw(d_prime);
        d_first_r = draw(own_channels());
        set_period(3 * d_prime * own_channels() * d_prime);
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t round = slot / (3 * d_prime);
        const std::uint64_t r = (d_first_r + round) % own_channels() + 1;
        const std::uint64_t t = slot % (3 * d_prime);
        return own(t < 2 * d_prime
                       ? (d_first_i + round / own_channels() + t * r) % d_prime
                       : r - 1);
    }

private:
    std::uint64_t d_prime = 0;
    std::uint64_t d_first_i = 0; //!< less 1, like the next
    std::uint64_t d_first_r = 0;
};

} // namespace

catalogue_entry jump_stay_entry()
{
    return { info_of<jump_stay_algorithm>("jump-stay"),
             "equal sets",
             "MTTR 3P, P > n",
             "Liu, Lin, Chu and Leung" };
}

} // namespace gr::rendezvous
