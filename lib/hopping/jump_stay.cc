// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/algorithm_host.h"
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! Each round jumps for 2P slots, in steps of r from i, and stays on r for P. Both count
//! from 1. r advances with each round, and i when r has had all its values. As
//! published it goes over all the channels, and otherwise over the node's own.
class jump_stay_algorithm final : public listed_algorithm, public round_algorithm
{
public:
    void start() override
    {
        const double all = parameter("all_channels");
        if (all != 0.0 && all != 1.0) {
            reject("all_channels", "must be 0 or 1");
        }
        d_over_all = all == 1.0;
        d_count = d_over_all ? all_channels() : own_channels();
        d_prime = first_prime_from(d_count + 1);
        d_first_i = draw(d_prime);
        d_first_r = draw(d_count);
        set_period(3 * d_prime * d_count * d_prime);
        begin_round(0);
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        if (slot - d_round_start >= 3 * d_prime) {
            begin_round(slot / (3 * d_prime));
        }
        const auto t = static_cast<std::uint32_t>(slot - d_round_start);
        const std::uint32_t index =
            t < 2 * d_prime ? (d_i + t * d_r) % static_cast<std::uint32_t>(d_prime)
                            : d_r - 1;
        return d_over_all ? or_any(index % d_count) : own(index);
    }

    std::uint64_t round_slots() const override { return 3 * d_prime; }
    std::size_t shifting_draw() const override { return 0; }

private:
    // Its divisions would otherwise be most of the cost of each hop.
    void begin_round(std::uint64_t round)
    {
        d_round_start = 3 * d_prime * round;
        d_r = static_cast<std::uint32_t>((d_first_r + round) % d_count + 1);
        d_i = static_cast<std::uint32_t>((d_first_i + round / d_count) % d_prime);
    }

    bool d_over_all = false;
    std::uint64_t d_count = 0;
    std::uint64_t d_prime = 0;
    std::uint64_t d_first_i = 0; //!< less 1, like the next
    std::uint64_t d_first_r = 0;
    std::uint64_t d_round_start = 0;
    std::uint32_t d_r = 0;
    std::uint32_t d_i = 0;
};

} // namespace

catalogue_entry jump_stay_entry()
{
    return { info_of<jump_stay_algorithm>("jump-stay", { { "all_channels", 0.0 } }),
             "equal sets by default",
             "MTTR 3P on equal sets, where P is the first prime above n",
             "Liu, Lin, Chu and Leung" };
}

} // namespace gr::rendezvous
