// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! A clock modulo a prime, whose rate is drawn again every two turns.
class modular_clock_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_prime = first_prime_from(own_channels());
        d_start = draw(d_prime);
        set_period(2 * d_prime);
    }

    // A round takes the clock twice round, so each begins where the first did.
    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t rate = draw_at(slot / (2 * d_prime), d_prime);
        return own((d_start + rate * (slot % d_prime + 1)) % d_prime);
    }

private:
    std::uint64_t d_prime = 0;
    std::uint64_t d_start = 0;
};

} // namespace

catalogue_entry modular_clock_entry()
{
    return { info_of<modular_clock_algorithm>("modular-clock"),
             "equal sets",
             "none",
             "Theis, Thomas and DaSilva, 2011" };
}

} // namespace gr::rendezvous
