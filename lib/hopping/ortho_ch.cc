// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! Row i is the node's home h, and then two sweeps from h i.
class ortho_ch_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_prime = first_prime_from(all_channels());
        const std::uint64_t zeros = is_available(0) && own_channels() > 1 ? 1 : 0;
        d_home = own(zeros + draw(own_channels() - zeros));
        set_period(d_prime * (2 * d_prime + 1));
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t row = slot / (2 * d_prime + 1) % d_prime;
        const std::uint64_t x = slot % (2 * d_prime + 1);
        return or_any(x == 0 || d_home == 0 ? d_home : (d_home * row + x - 1) % d_prime);
    }

private:
    std::uint64_t d_prime = 0;
    std::uint64_t d_home = 0; //!< 0 only if the node has no other channel
};

} // namespace

catalogue_entry ortho_ch_entry()
{
    return { info_of<ortho_ch_algorithm>("ortho-ch"),
             "any sets",
             "MTTR P(2P + 1), where P is the first prime from N up",
             "Chang, Sheu and Lin, arXiv 1908.00198",
             /*is_reconstruction=*/true };
}

} // namespace gr::rendezvous
