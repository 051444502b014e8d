// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/alias_table.h"

#include <algorithm>

namespace gr::rendezvous {

alias_table::alias_table(const std::vector<double>& probabilities)
    : d_size(static_cast<double>(probabilities.size()))
{
    // A column that rounding leaves unpaired spills to the likeliest outcome, so one
    // with probability 0 is never picked.
    const auto likeliest = static_cast<std::uint32_t>(
        std::max_element(probabilities.begin(), probabilities.end()) -
        probabilities.begin());
    std::vector<std::uint32_t> under;
    std::vector<std::uint32_t> over;
    for (std::uint32_t i = 0; i < probabilities.size(); i++) {
        d_columns.push_back({ probabilities[i] * d_size, { i, likeliest } });
        (d_columns[i].share < 1.0 ? under : over).push_back(i);
    }
    while (!under.empty() && !over.empty()) {
        column& filled = d_columns[under.back()];
        under.pop_back();
        const std::uint32_t donor = over.back();
        filled.outcome[1] = donor;
        d_columns[donor].share -= 1.0 - filled.share;
        if (d_columns[donor].share < 1.0) {
            over.pop_back();
            under.push_back(donor);
        }
    }
}

} // namespace gr::rendezvous
