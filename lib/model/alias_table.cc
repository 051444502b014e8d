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

} // namespace gr::rendezvous
