// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! In each block of n - 1 slots, stays at home or tours the other channels. Its analysis
//! begins from different homes, so one role takes an even one and the other an odd one.
class anderson_weber_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        const std::uint64_t n = own_channels();
        const auto role = static_cast<std::uint64_t>(n > 1 ? node().role : 0);
        d_home = 2 * draw((n + 1 - role) / 2) + role;
        d_theta = parameter_within("theta", -1, 1);
        if (d_theta < 0) {
            // The best up to n = 4, and from there towards the limit for large n.
            constexpr std::array best{ 1.0, 1.0, 0.5, 1.0 / 3, 0.3220 };
            d_theta = n < best.size() ? best[n] : 0.2475 + 0.3 / static_cast<double>(n);
        }
        d_block.reset();
        set_period(
            std::max<std::uint64_t>(n - 1, 1)); // of its blocks, which are drawn afresh
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t length = std::max<std::uint64_t>(own_channels() - 1, 1);
        if (d_block != slot / length) {
            plan_block(slot / length, length);
        }
        return own(d_home + d_steps[slot % length]);
    }

private:
    void plan_block(std::uint64_t block, std::uint64_t length)
    {
        d_block = block;
        d_steps.assign(length, 0);
        if (unit_at(block * length) >= d_theta) {
            std::iota(d_steps.begin(), d_steps.end(), 1);
            for (std::uint64_t k = 1; k < length; k++) {
                std::swap(d_steps[k], d_steps[draw_at(block * length + k, k + 1)]);
            }
        }
    }

    std::uint64_t d_home = 0;
    double d_theta = 0.0;
    std::optional<std::uint64_t> d_block;
    std::vector<std::uint64_t> d_steps; //!< from home, in each slot of the block
};

const char* anderson_weber_caveat(const policy& own, const policy& peer)
{
    return own.private_labels() || sets_differ(own, peer)
               ? "with private labels or unequal sets, anderson-weber's nodes may have "
                 "the same home channel. Its published ETTR is for different home "
                 "channels"
               : "";
}

} // namespace

catalogue_entry anderson_weber_entry()
{
    return { info_of<anderson_weber_algorithm>("anderson-weber", { { "theta", -1 } }),
             "a shared clock; roles; equal sets",
             "none",
             "Anderson and Weber, 1990",
             /*is_reconstruction=*/false,
             /*needs_shared_clock=*/true,
             /*least_radios=*/1,
             anderson_weber_caveat };
}

} // namespace gr::rendezvous
