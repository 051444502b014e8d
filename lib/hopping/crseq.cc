// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

//! Block j sweeps from the jth triangular number for 2P - 1 slots, and stays on j for P.
//! With P = 2 some offsets would never meet.
class crseq_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_prime = first_prime_from(std::max<std::uint64_t>(all_channels(), 3));
        set_period(d_prime * (3 * d_prime - 1));
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t j = slot / (3 * d_prime - 1) % d_prime;
        const std::uint64_t x = slot % (3 * d_prime - 1);
        return or_any((x < 2 * d_prime - 1 ? (j * (j + 1) / 2 + x) % d_prime : j) %
                      all_channels());
    }

private:
    std::uint64_t d_prime = 0;
};

} // namespace

catalogue_entry crseq_entry()
{
    return { info_of<crseq_algorithm>("crseq"),
             "any sets",
             "MCTTR P(3P - 1), where P is the first odd prime from N up",
             "Shin, Yang and Kim, 2010" };
}

} // namespace gr::rendezvous
