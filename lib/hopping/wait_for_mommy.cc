// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! One node sweeps the channels, and the other waits a whole sweep on each.
class wait_for_mommy_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_dwell = node().role == 0 ? 1 : all_channels();
        set_period(d_dwell * all_channels());
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        return or_any(slot / d_dwell % all_channels());
    }

private:
    std::uint64_t d_dwell = 1;
};

} // namespace

catalogue_entry wait_for_mommy_entry()
{
    return { info_of<wait_for_mommy_algorithm>("wait-for-mommy"),
             "roles; any sets",
             "MCTTR N^2",
             "folklore",
             /*is_reconstruction=*/true };
}

} // namespace gr::rendezvous
