// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

#include <array>

namespace gr::rendezvous {
namespace {

//! Interleaved clocks, each modulo one of two primes as a bit of the coded id says. No
//! rotation of one id's word is another's, so some pair of clocks always differs.
class two_prime_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        const std::uint64_t low = first_prime_from(own_channels());
        const std::array primes{ low, first_prime_from(low + 1) };
        const bool is_random = parameter_within("random", 0, 1) != 0;
        d_lanes.clear();
        for (const char bit : word()) {
            const std::uint64_t prime = primes[bit == '1' ? 1 : 0];
            const std::uint64_t slope = is_random ? 1 + draw(prime - 1) : 1;
            d_lanes.push_back({ prime, slope, is_random ? draw(prime) : 0 });
        }
        set_period(d_lanes.size() * primes[0] * primes[1]);
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        const auto& [prime, slope, bias] = d_lanes[slot % d_lanes.size()];
        const std::uint64_t index = (bias + slope * (slot / d_lanes.size())) % prime;
        return index < own_channels() ? own(index) : any;
    }

private:
    //! The id in 4B5B, behind a mark that the code cannot make.
    std::string word() const
    {
        constexpr std::array codes{ "11110", "01001", "10100", "10101", "01010", "01011",
                                    "01110", "01111", "10010", "10011", "10110", "10111",
                                    "11010", "11011", "11100", "11101" };
        const auto bits = static_cast<unsigned>(parameter_within("id_bits", 2, 24));
        const auto id = static_cast<std::uint64_t>(node().node_id);
        if (id >> bits != 0) {
            reject("id_bits", "is too few for the node id " + std::to_string(id));
        }
        std::string text = "100001";
        for (unsigned nibble = (bits + 3) / 4; nibble-- > 0;) {
            text += codes[id >> (4 * nibble) & 15U];
        }
        return text;
    }

    std::vector<std::array<std::uint64_t, 3>> d_lanes;
};

} // namespace

catalogue_entry two_prime_entry()
{
    return {
        info_of<two_prime_algorithm>("two-prime", { { "id_bits", 24 }, { "random", 1 } }),
        "ids that differ; any sets",
        "MTTR M max(p0 p1', p1 p0'), with M = 5 ceil(id_bits / 4) + 6 and primes >= n",
        "Chang, Chen, Lee and Liao, 2017",
        /*is_reconstruction=*/true
    };
}

} // namespace gr::rendezvous
