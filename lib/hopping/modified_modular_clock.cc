// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! A clock modulo a prime from n to 2n. All of it is drawn again every 2p^2 slots.
class modified_modular_clock_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_primes.clear();
        for (std::uint64_t p = first_prime_from(own_channels()); p <= 2 * own_channels();
             p = first_prime_from(p + 1)) {
            d_primes.push_back(p);
        }
        begin_spell(0, 0);
        set_period(d_end);
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        if (slot < d_first) {
            begin_spell(0, 0);
        }
        while (slot >= d_end) {
            begin_spell(d_spell + 1, d_end);
        }
        const std::uint64_t index = (d_bias + d_slope * (slot - d_first)) % d_prime;
        return index < own_channels() ? own(index) : any;
    }

private:
    void begin_spell(std::uint64_t spell, std::uint64_t first)
    {
        d_prime = d_primes[draw_at(3 * spell, d_primes.size())];
        d_slope = 1 + draw_at(3 * spell + 1, d_prime - 1);
        d_bias = draw_at(3 * spell + 2, d_prime);
        d_spell = spell;
        d_first = first;
        d_end = first + 2 * d_prime * d_prime;
    }

    std::vector<std::uint64_t> d_primes;
    std::uint64_t d_prime = 0;
    std::uint64_t d_slope = 0;
    std::uint64_t d_bias = 0;
    std::uint64_t d_spell = 0;
    std::uint64_t d_first = 0;
    std::uint64_t d_end = 0;
};

} // namespace

catalogue_entry modified_modular_clock_entry()
{
    return { info_of<modified_modular_clock_algorithm>("modified-modular-clock"),
             "any sets",
             "none",
             "Theis, Thomas and DaSilva, 2011",
             /*is_reconstruction=*/true };
}

} // namespace gr::rendezvous
