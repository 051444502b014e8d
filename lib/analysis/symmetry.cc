// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/symmetry.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace gr::rendezvous {
namespace {

bool all_equal(const matrix& rows)
{
    return std::equal(rows.begin() + 1, rows.end(), rows.begin());
}

// One swap and one rotation generate every permutation.
bool symmetric_table(const model_data& model)
{
    std::map<std::vector<std::uint8_t>, double> distribution;
    for (std::size_t k = 0; k < model.rows(); k++) {
        distribution[{ model.row(k), model.row(k) + model.channels() }] +=
            model.row_probs.empty() ? 1.0 : model.row_probs[k];
    }
    return std::all_of(distribution.begin(), distribution.end(), [&](const auto& entry) {
        const auto as_likely = [&](const std::vector<std::uint8_t>& states) {
            const auto found = distribution.find(states);
            return std::abs((found == distribution.end() ? 0.0 : found->second) -
                            entry.second) <= 1e-12 * entry.second;
        };
        auto swapped = entry.first;
        auto rotated = entry.first;
        std::swap(swapped[0], swapped[1]);
        std::rotate(rotated.begin(), rotated.begin() + 1, rotated.end());
        return as_likely(swapped) && as_likely(rotated);
    });
}

} // namespace

bool exchangeable(const model_data& model)
{
    if (!model.table.empty()) {
        return symmetric_table(model);
    }
    return all_equal(model.marginals) &&
           std::all_of(model.components.begin(), model.components.end(), all_equal);
}

// The slow model's case is Jensen's inequality. The paper proves the Markov case for two
// states only.
bool positively_correlated(const model_data& model)
{
    if (model.kind != dynamics::markov) {
        return model.kind != dynamics::trace;
    }
    return model.r.size() == 2 &&
           std::all_of(model.transitions.begin(),
                       model.transitions.end(),
                       [](const matrix& p) { return p[0][1] + p[1][0] <= 1.0 + 1e-15; });
}

} // namespace gr::rendezvous
