// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! Frame f has channel f in two of its three slots. Any two such quorums share one.
class qch_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        d_left_out = draw(3);
        set_period(3 * all_channels());
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        return slot % 3 == d_left_out ? any : or_any(slot / 3 % all_channels());
    }

private:
    std::uint64_t d_left_out = 0;
};

} // namespace

catalogue_entry qch_entry()
{
    return { info_of<qch_algorithm>("qch"),
             "a shared clock; any sets",
             "MTTR 3 if both nodes have all channels; MCTTR 3N",
             "Bian, Park and Chen, 2009",
             /*is_reconstruction=*/true,
             /*needs_shared_clock=*/true };
}

} // namespace gr::rendezvous
