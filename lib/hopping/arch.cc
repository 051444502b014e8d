// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! One node sweeps up, from one channel further on in each round. The other sweeps down.
//! An odd number of channels is padded with the first.
class arch_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_even = all_channels() + all_channels() % 2;
        set_period(node().role == 0 ? d_even * d_even : d_even);
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        return or_any((node().role == 0 ? slot + slot / d_even : d_even - slot % d_even) %
                      d_even % all_channels());
    }

private:
    std::uint64_t d_even = 0;
};

} // namespace

catalogue_entry arch_entry()
{
    return { info_of<arch_algorithm>("arch"),
             "roles; any sets",
             "MTTR 2N - 1 if both nodes have all channels; MCTTR N^2, with N rounded up "
             "to even",
             "Chang, Teng, Chen and Sheu, 2014",
             /*is_reconstruction=*/true };
}

} // namespace gr::rendezvous
