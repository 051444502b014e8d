// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/catalogue.h"
#include "hopping/difference_set.h"

namespace gr::rendezvous {
namespace {

//! The rows of a matrix that is built on a perfect difference set, each twice. Channels
//! from N up to q^2 are surplus.
class ideal_ch_algorithm final : public listed_algorithm
{
public:
    void start() override
    {
        if (d_ranks.empty()) {
            d_order = least_plane_order(all_channels());
            d_ranks.assign(d_order * d_order + d_order + 1, 0);
            for (const std::uint64_t member : perfect_difference_set(d_order)) {
                d_ranks[member] = in_set;
            }
            std::uint64_t rank = 0;
            for (std::uint64_t& value : d_ranks) {
                value = value == in_set ? in_set : rank++;
            }
        }
        set_period(2 * d_ranks.size() * d_ranks.size());
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        const std::uint64_t p = d_ranks.size();
        const std::uint64_t j = slot % p;
        const std::uint64_t rank = d_ranks[(slot / (2 * p) + 1 + j * (j + 1) / 2) % p];
        return or_any(rank == in_set ? j % (d_order * d_order) : rank);
    }

private:
    static constexpr std::uint64_t in_set = ~0ULL;

    std::uint64_t d_order = 0;
    std::vector<std::uint64_t> d_ranks; //!< of each residue among those not in the set
};

} // namespace

catalogue_entry ideal_ch_entry()
{
    return { info_of<ideal_ch_algorithm>("ideal-ch"),
             "any sets",
             "MCTTR 2P^2, where P is a prime above N",
             "Chang, Sheu and Lin, arXiv 1908.00198",
             /*is_reconstruction=*/true };
}

} // namespace gr::rendezvous
