// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

#include <numeric>

namespace gr::rendezvous {
namespace {

//! All radios but the last share out one sweep. The last waits a whole sweep on each
//! channel.
class rps_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_prime = first_prime_from(all_channels() + 1);
        d_sweepers = node().radios - 1;
        d_dwell = (d_prime + d_sweepers - 1) / d_sweepers;
        d_first = draw(d_prime);
        d_step = 1 + draw(d_prime - 1);
        set_period(std::lcm(d_prime, d_dwell * all_channels()));
    }

    std::int64_t hop(std::uint64_t place) override
    {
        return or_any((d_first + place % d_prime * d_step) % d_prime % all_channels());
    }

    std::int64_t hop_radio(std::uint64_t slot, std::int64_t radio) override
    {
        return radio + 1 < node().radios ? hop(slot * d_sweepers + radio)
                                         : or_any(slot / d_dwell % all_channels());
    }

private:
    std::uint64_t d_prime = 0;
    std::uint64_t d_sweepers = 0;
    std::uint64_t d_dwell = 0;
    std::uint64_t d_first = 0;
    std::uint64_t d_step = 0;
};

} // namespace

catalogue_entry rps_entry()
{
    catalogue_entry entry{ info_of<rps_algorithm>("rps"),
                           "2 radios or more; all channels at both nodes",
                           "MTTR ceil(P / (m - 1)) if both nodes have m radios, where P "
                           "is the first prime above N",
                           "Yu, Liu, Leung, Chu and Lin",
                           /*is_reconstruction=*/true };
    entry.least_radios = 2;
    return entry;
}

} // namespace gr::rendezvous
