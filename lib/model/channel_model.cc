// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"
#include "model/model_data.h"

#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

model_data two_states(dynamics kind,
                      std::int64_t channels,
                      const std::vector<double>& rho,
                      const std::vector<double>& r)
{
    const std::size_t count = checked_channels("channels", channels);
    check_probabilities("rho", rho);
    check_probabilities("r", r);
    if (r.size() != 2) {
        reject("r",
               "needs 2 values, for the bad state and the good one, not " +
                   std::to_string(r.size()));
    }
    model_data data;
    data.kind = kind;
    data.r = r;
    data.rho = rho;
    for (const double good : per_channel("rho", rho, count)) {
        data.marginals.push_back({ 1.0 - good, good });
    }
    return data;
}

matrix two_state_chain(double rho, double omega)
{
    // Lets the bound itself through when it is typed as a decimal.
    constexpr double slack = 1e-12;
    const double least = -std::min(rho, 1.0 - rho) / std::max(rho, 1.0 - rho) + 0.0;
    if (!(omega >= least - slack && omega <= 1.0)) {
        reject("omega",
               "no chain with rho " + show(rho) + " has omega " + show(omega) +
                   "; it must be between " + show(least) + " and 1");
    }
    const double up = std::min(1.0, rho * (1.0 - omega));
    const double down = std::min(1.0, (1.0 - rho) * (1.0 - omega));
    return { { 1.0 - up, up }, { down, 1.0 - down } };
}

} // namespace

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
