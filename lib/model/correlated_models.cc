// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"
#include "model/model_data.h"

#include <numeric>

namespace gr::rendezvous {
namespace {

//! Fills in the table and its marginals. Empty \p probs weighs the rows equally.
model_data from_table(const std::string& name,
                      dynamics kind,
                      const state_table& states,
                      const std::vector<double>& probs,
                      const std::vector<double>& r)
{
    model_data data = empty_model(kind, r);
    if (states.empty()) {
        reject(name, "has no rows");
    }
    const std::size_t channels =
        checked_channels(name, static_cast<std::int64_t>(states.front().size()));
    if (states.size() * channels > max_table_entries) {
        reject(name,
               "has more than the limit of " + std::to_string(max_table_entries) +
                   " entries");
    }
    data.marginals.assign(channels, std::vector<double>(r.size(), 0.0));
    for (std::size_t k = 0; k < states.size(); k++) {
        if (states[k].size() != channels) {
            reject(name,
                   "row " + std::to_string(k + 1) + " differs in length from the first");
        }
        for (std::size_t i = 0; i < channels; i++) {
            const int state = states[k][i];
            if (state < 0 || state >= static_cast<int>(r.size())) {
                reject(name,
                       "row " + std::to_string(k + 1) + " has state " +
                           std::to_string(state) + ", but r covers only 0 to " +
                           std::to_string(r.size() - 1));
            }
            data.table.push_back(static_cast<std::uint8_t>(state));
            data.marginals[i][state] += probs.empty() ? 1.0 : probs[k];
        }
    }
    if (probs.empty()) {
        for (auto& counts : data.marginals) {
            for (double& count : counts) {
                count /= static_cast<double>(states.size());
            }
        }
    }
    data.row_probs = probs;
    return data;
}

} // namespace

channel_model channel_model::joint(dynamics kind,
                                   const state_table& states,
                                   const std::vector<double>& probs,
                                   const std::vector<double>& r)
{
    if (probs.size() != states.size()) {
        reject("joint", "needs one probability for each row of states");
    }
    return channel_model(
        from_table("joint", fast_or_slow(kind), states, normalised("joint", probs), r));
}

channel_model channel_model::trace(const state_table& states,
                                   const std::vector<double>& r)
{
    return channel_model(from_table("trace", dynamics::trace, states, {}, r));
}

// Counting the step from the last row to the first makes each chain's stationary
// distribution the trace's own frequencies, and leaves no state without a way out.
channel_model channel_model::fit_markov(const state_table& states,
                                        const std::vector<double>& r)
{
    const model_data data = from_table("trace", dynamics::trace, states, {}, r);
    std::vector<matrix> chains(data.channels(),
                               matrix(r.size(), std::vector<double>(r.size(), 0.0)));
    for (std::size_t k = 0; k < data.rows(); k++) {
        const std::uint8_t* next = data.row((k + 1) % data.rows());
        for (std::size_t i = 0; i < chains.size(); i++) {
            chains[i][data.row(k)[i]][next[i]]++;
        }
    }
    for (std::size_t i = 0; i < chains.size(); i++) {
        for (std::size_t x = 0; x < r.size(); x++) {
            auto& row = chains[i][x];
            const double visits = std::accumulate(row.begin(), row.end(), 0.0);
            for (std::size_t y = 0; y < r.size(); y++) {
                row[y] = visits > 0.0 ? row[y] / visits : data.marginals[i][y];
            }
        }
    }
    return markov_chains(static_cast<std::int64_t>(chains.size()), chains, r);
}

void check_components(std::size_t count)
{
    if (count < 1 || count > 64) {
        reject("mixture", "needs from 1 to 64 models, not " + std::to_string(count));
    }
}

channel_model channel_model::mixture(const std::vector<channel_model>& models,
                                     const std::vector<double>& weights)
{
    check_components(models.size());
    if (weights.size() != models.size()) {
        reject("mixture", "needs a weight for each model");
    }
    const channel_model& first = models.front();
    model_data data = empty_model(fast_or_slow(first.kind()), first.r());
    data.weights = normalised("mixture", weights);
    data.marginals.assign(first.channels(), std::vector<double>(data.r.size(), 0.0));
    for (std::size_t k = 0; k < models.size(); k++) {
        const model_data& part = data_of(models[k]);
        if (!part.independent() || !part.nodes.empty() || part.kind != data.kind ||
            part.r != data.r || part.channels() != data.channels()) {
            reject("mixture",
                   "the models must have independent channels, and agree in their kind, "
                   "their r and their number of channels");
        }
        data.components.push_back(part.marginals);
        for (std::size_t i = 0; i < data.channels(); i++) {
            for (std::size_t x = 0; x < data.r.size(); x++) {
                data.marginals[i][x] += data.weights[k] * part.marginals[i][x];
            }
        }
    }
    return channel_model(std::move(data));
}

} // namespace gr::rendezvous
