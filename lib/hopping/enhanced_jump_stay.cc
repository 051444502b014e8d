// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/algorithm_host.h"
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! Each round jumps for 3P slots, from one channel further on, and stays for P.
class enhanced_jump_stay_algorithm final : public listed_algorithm, public round_algorithm
{
public:
    void start() override
    {
        d_prime = first_prime_from(all_channels() + 1);
        d_step = own(draw(own_channels())) + 1;
        d_first = draw(d_prime);
        set_period(4 * d_prime * d_prime);
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t round = slot / (4 * d_prime);
        const std::uint64_t x = slot % (4 * d_prime);
        const std::uint64_t channel =
            x < 3 * d_prime ? (d_first + round + x * d_step) % d_prime % all_channels()
                            : d_step - 1;
        return or_any(channel) == any ? own(channel) : or_any(channel);
    }

    std::uint64_t round_slots() const override { return 4 * d_prime; }
    std::size_t shifting_draw() const override { return 1; }

private:
    std::uint64_t d_prime = 0;
    std::uint64_t d_step = 0;
    std::uint64_t d_first = 0;
};

} // namespace

catalogue_entry enhanced_jump_stay_entry()
{
    return { info_of<enhanced_jump_stay_algorithm>("enhanced-jump-stay"),
             "any sets",
             "MTTR 4P(P + 1 - G), where P is the first prime above N. On equal sets the "
             "MTTR is 4P",
             "Lin, Liu, Chu and Leung, 2013" };
}

} // namespace gr::rendezvous
