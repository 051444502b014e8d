// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"

namespace gr::rendezvous {
namespace {

//! Up the channels, an idle slot, and down again.
class drseq_algorithm final : public listed_algorithm
{
public:
    void start() override { set_period(2 * own_channels() + 1); }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t n = own_channels();
        const std::uint64_t t = slot % (2 * n + 1);
        return t == n ? idle : own(t < n ? t : 2 * n - t);
    }
};

} // namespace

catalogue_entry drseq_entry()
{
    return {
        info_of<drseq_algorithm>("drseq"), "equal sets", "MTTR 2n + 1", "Yang et al."
    };
}

} // namespace gr::rendezvous
