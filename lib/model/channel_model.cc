// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"
#include "model/markov_chain.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::rendezvous {
namespace {

model_data two_states(dynamics kind,
                      std::int64_t channels,
                      const std::vector<double>& rho,
                      const std::vector<double>& r)
{
    const std::size_t count = checked_channels("channels", channels);
    check_probabilities("rho", rho);
    if (r.size() != 2) {
        reject("r",
               "needs 2 values, for the bad state and the good one, not " +
                   std::to_string(r.size()));
    }
    model_data data = empty_model(kind, r);
    data.rho = rho;
    for (const double good : per_channel("rho", rho, count)) {
        data.marginals.push_back({ 1.0 - good, good });
    }
    return data;
}

std::vector<double>
over_states(const std::string& name, const std::vector<double>& probs, std::size_t states)
{
    if (probs.size() != states) {
        reject(name,
               "has " + std::to_string(probs.size()) + " states, but r has " +
                   std::to_string(states));
    }
    return normalised(name, probs);
}

} // namespace

model_data empty_model(dynamics kind, const std::vector<double>& r)
{
    check_probabilities("r", r);
    if (r.empty() || r.size() > max_states) {
        reject("r",
               "needs one value for each of 1 to " + std::to_string(max_states) +
                   " states");
    }
    model_data data;
    data.kind = kind;
    data.r = r;
    return data;
}

dynamics fast_or_slow(dynamics kind)
{
    if (kind != dynamics::fast && kind != dynamics::slow) {
        reject("model", "must be fast or slow here");
    }
    return kind;
}

channel_model::channel_model(model_data data)
    : d_data(std::make_shared<const model_data>(std::move(data)))
{
}

channel_model channel_model::fast(std::int64_t channels,
                                  const std::vector<double>& rho,
                                  const std::vector<double>& r)
{
    return channel_model(two_states(dynamics::fast, channels, rho, r));
}

channel_model channel_model::slow(std::int64_t channels,
                                  const std::vector<double>& rho,
                                  const std::vector<double>& r)
{
    return channel_model(two_states(dynamics::slow, channels, rho, r));
}

channel_model channel_model::markov(std::int64_t channels,
                                    const std::vector<double>& rho,
                                    const std::vector<double>& omega,
                                    const std::vector<double>& r)
{
    model_data data = two_states(dynamics::markov, channels, rho, r);
    data.omega = omega;
    const auto each = per_channel("omega", omega, data.marginals.size());
    for (std::size_t i = 0; i < each.size(); i++) {
        data.transitions.push_back(two_state_chain(data.marginals[i][1], each[i]));
    }
    return channel_model(std::move(data));
}

channel_model channel_model::markov_p11_p00(std::int64_t channels,
                                            const std::vector<double>& p11,
                                            const std::vector<double>& p00,
                                            const std::vector<double>& r)
{
    const std::size_t count = checked_channels("channels", channels);
    check_probabilities("p11", p11);
    check_probabilities("p00", p00);
    const auto good = per_channel("p11", p11, count);
    const auto bad = per_channel("p00", p00, count);
    std::vector<double> rho;
    std::vector<double> omega;
    for (std::size_t i = 0; i < (p11.size() + p00.size() == 2 ? 1 : count); i++) {
        const double leaving = (1.0 - good[i]) + (1.0 - bad[i]);
        if (leaving == 0.0) {
            reject("p11", "and p00 cannot both be 1; use the slow model");
        }
        rho.push_back((1.0 - bad[i]) / leaving);
        omega.push_back(1.0 - leaving);
    }
    return markov(channels, rho, omega, r);
}

channel_model channel_model::markov_chains(std::int64_t channels,
                                           const std::vector<matrix>& transitions,
                                           const std::vector<double>& r)
{
    model_data data = empty_model(dynamics::markov, r);
    data.transitions =
        per_channel("transitions", transitions, checked_channels("channels", channels));
    for (matrix& chain : data.transitions) {
        if (chain.size() != r.size()) {
            reject("transitions",
                   "needs a row for each of r's " + std::to_string(r.size()) + " states");
        }
        for (auto& row : chain) {
            row = over_states("transitions", row, r.size());
        }
        data.marginals.push_back(stationary_distribution(chain));
    }
    return channel_model(std::move(data));
}

channel_model channel_model::independent(dynamics kind,
                                         std::int64_t channels,
                                         const matrix& state_probs,
                                         const std::vector<double>& r)
{
    model_data data = empty_model(fast_or_slow(kind), r);
    for (const auto& probs : per_channel(
             "state_probs", state_probs, checked_channels("channels", channels))) {
        data.marginals.push_back(over_states("state_probs", probs, r.size()));
    }
    return channel_model(std::move(data));
}

channel_model channel_model::with_dynamics(dynamics kind) const
{
    model_data data = *d_data;
    if (data.kind == dynamics::trace) {
        data.row_probs.assign(data.rows(), 1.0 / static_cast<double>(data.rows()));
    }
    data.kind = fast_or_slow(kind);
    data.transitions.clear();
    data.omega.clear();
    for (channel_model& node : data.nodes) {
        node = node.with_dynamics(kind);
    }
    return channel_model(std::move(data));
}

channel_model
channel_model::restricted_to(const std::vector<std::int64_t>& channels) const
{
    checked_channels("channels", static_cast<std::int64_t>(channels.size()));
    const std::size_t width = d_data->channels();
    for (const std::int64_t channel : channels) {
        check_range(
            "channels", static_cast<double>(channel), 0, static_cast<double>(width - 1));
    }
    // One entry that stands for all channels stays as it is.
    const auto keep = [&](auto& rows) {
        const auto all = std::exchange(rows, {});
        for (std::size_t row = 0; row + width <= all.size(); row += width) {
            for (const std::int64_t channel : channels) {
                rows.push_back(all[row + channel]);
            }
        }
        rows = rows.empty() ? all : rows;
    };
    model_data data = *d_data;
    keep(data.marginals);
    keep(data.transitions);
    keep(data.table);
    keep(data.rho);
    keep(data.omega);
    keep(data.rho_trials);
    std::for_each(data.components.begin(), data.components.end(), keep);
    for (channel_model& node : data.nodes) {
        node = node.restricted_to(channels);
    }
    return channel_model(std::move(data));
}

channel_model channel_model::with_measured_r(const std::vector<double>& r,
                                             std::int64_t trials) const
{
    check_probabilities("r", r);
    check_range("r_trials", static_cast<double>(trials), 1, 1e11);
    if (!d_data->nodes.empty()) {
        reject("r_trials", "cannot be used with a model for each node");
    }
    if (r.size() != d_data->r.size()) {
        reject("r",
               "needs a value for each of the " + std::to_string(d_data->r.size()) +
                   " states");
    }
    model_data data = *d_data;
    data.r = r;
    data.r_trials = trials;
    return channel_model(std::move(data));
}

channel_model channel_model::with_measured_rho(const std::vector<double>& trials) const
{
    model_data data = *d_data;
    data.rho_trials = per_channel("rho_trials", trials, channels());
    for (const double count : trials) {
        check_range("rho_trials", count, 1, 1e15);
    }
    return channel_model(std::move(data));
}

const matrix& channel_model::state_probs() const { return d_data->marginals; }

std::size_t channel_model::channels() const { return d_data->marginals.size(); }

dynamics channel_model::kind() const { return d_data->kind; }

const std::vector<double>& channel_model::r() const { return d_data->r; }

std::vector<double> channel_model::mean_r() const
{
    std::vector<double> means;
    for (const auto& probs : d_data->marginals) {
        means.push_back(std::inner_product(probs.begin(), probs.end(), r().begin(), 0.0));
    }
    return means;
}

const model_data& data_of(const channel_model& model) { return *model.d_data; }

} // namespace gr::rendezvous
