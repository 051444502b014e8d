// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! Each channel in turn, followed by all of them. The shared permutation is the identity.
class gos_algorithm final : public listed_algorithm
{
public:
    void start() override { set_period(all_channels() * (all_channels() + 1)); }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t n = all_channels();
        const std::uint64_t x = slot % (n + 1);
        return or_any(x == 0 ? slot / (n + 1) % n : x - 1);
    }
};

} // namespace

catalogue_entry gos_entry()
{
    return { info_of<gos_algorithm>("gos"),
             "all channels at both nodes",
             "MTTR N^2; the MCTTR is unbounded",
             "DaSilva and Guerreiro, 2008" };
}

} // namespace gr::rendezvous
