// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"
#include "hopping/prime_clocks.h"

#include <numeric>

namespace gr::rendezvous {
namespace {

//! As two-prime, with a random channel for an id. Two radios that draw the same one meet
//! on it. The node's channels are dealt among its radios.
class quasi_random_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        const bool is_random = parameter_within("random", 0, 1) != 0;
        const auto bits =
            static_cast<unsigned>(64 - __builtin_clzll((all_channels() - 1) | 1U));
        const std::uint64_t radios = node().radios;
        std::uint64_t period = 1;
        d_radios.clear();
        for (std::uint64_t radio = 0; radio < std::min(radios, own_channels()); radio++) {
            const std::uint64_t dealt = (own_channels() - radio + radios - 1) / radios;
            const std::uint64_t home = draw(dealt);
            d_radios.emplace_back(
                "200001" + in_4b5b(own(home * radios + radio), bits),
                dealt,
                home,
                [&](std::uint64_t count) { return is_random ? draw(count) : 0; });
            period = std::lcm(period, d_radios.back().period());
        }
        set_period(period);
    }

    std::int64_t hop(std::uint64_t slot) override { return hop_radio(slot, 0); }

    std::int64_t hop_radio(std::uint64_t slot, std::int64_t radio) override
    {
        if (static_cast<std::size_t>(radio) >= d_radios.size()) {
            return idle;
        }
        const std::uint64_t index = d_radios[radio].at(slot) * node().radios + radio;
        return index < own_channels() ? own(index) : any;
    }

private:
    std::vector<prime_clocks> d_radios;
};

} // namespace

catalogue_entry quasi_random_entry()
{
    return { info_of<quasi_random_algorithm>("quasi-random", { { "random", 1 } }),
             "any sets; any number of radios",
             "MTTR 99 n n', for one radio each and up to 16 channels",
             "arXiv 1902.06933",
             /*is_reconstruction=*/true };
}

} // namespace gr::rendezvous
