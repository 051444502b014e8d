// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/alias_table.h"

#include <algorithm>

namespace gr::rendezvous {

alias_table::alias_table(const std::vector<double>& probabilities)
{
    // A column that rounding leaves unpaired spills to the likeliest outcome, so one
    // with probability 0 is never picked.
    const auto likeliest = static_cast<std::uint32_t>(
        std::max_element(probabilities.begin(), probabilities.end()) -
        probabilities.begin());
    std::vector<double> shares;
    std::vector<std::uint32_t> under;
    std::vector<std::uint32_t> over;
    for (std::uint32_t i = 0; i < probabilities.size(); i++) {
        d_columns.push_back({ 0, { i, likeliest } });
        shares.push_back(probabilities[i] * static_cast<double>(probabilities.size()));
        (shares[i] < 1.0 ? under : over).push_back(i);
    }
    while (!under.empty() && !over.empty()) {
        const std::uint32_t filled = under.back();
        const std::uint32_t donor = over.back();
        under.pop_back();
        d_columns[filled].outcome[1] = donor;
        shares[donor] -= 1.0 - shares[filled];
        if (shares[donor] < 1.0) {
            over.pop_back();
            under.push_back(donor);
        }
    }
    for (std::size_t i = 0; i < shares.size(); i++) {
        d_columns[i].share =
            shares[i] < 1.0
                ? static_cast<std::uint64_t>(std::max(shares[i], 0.0) * 0x1p64)
                : UINT64_MAX;
    }
}

// Within a column the outcome changes at most once.
std::vector<std::uint16_t> alias_table::at_a_glance() const
{
    constexpr unsigned rest = 64 - glance_bits;
    std::vector<std::uint16_t> outcomes;
    for (std::uint64_t top = 0; top < 1U << glance_bits; top++) {
        const std::array<std::uint64_t, 2> ends{ top << rest,
                                                 top << rest | ((1ULL << rest) - 1) };
        const bool is_sure = multiply_wide(ends[0], d_columns.size()).high ==
                                 multiply_wide(ends[1], d_columns.size()).high &&
                             pick(ends[0]) == pick(ends[1]);
        outcomes.push_back(is_sure ? pick(ends[0]) : unsure);
    }
    return outcomes;
}

} // namespace gr::rendezvous
