// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"
#include "hopping/prime_clocks.h"

namespace gr::rendezvous {
namespace {

//! The word is the node's id, behind a mark that the code cannot make. No rotation of one
//! id's word is another's, so some pair of clocks always differs.
class two_prime_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        const bool is_random = parameter_within("random", 0, 1) != 0;
        const auto bits = static_cast<unsigned>(parameter_within("id_bits", 2, 24));
        const auto id = static_cast<std::uint64_t>(node().node_id);
        if (id >> bits != 0) {
            reject("id_bits", "is too few for the node id " + std::to_string(id));
        }
        d_clocks = { "100001" + in_4b5b(id, bits),
                     own_channels(),
                     0,
                     [&](std::uint64_t count) { return is_random ? draw(count) : 0; } };
        set_period(d_clocks.period());
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t index = d_clocks.at(slot);
        return index < own_channels() ? own(index) : any;
    }

private:
    prime_clocks d_clocks;
};

} // namespace

catalogue_entry two_prime_entry()
{
    return { info_of<two_prime_algorithm>("two-prime",
                                          { { "id_bits", 24 }, { "random", 1 } }),
             "ids that differ; any sets",
             "MTTR 36 P P' for ids of 24 bits, where P and P' are primes a little above "
             "n and n'",
             "Chang, Chen, Lee and Liao, 2017",
             /*is_reconstruction=*/true };
}

} // namespace gr::rendezvous
