// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/importance_sampler.h"

#include <Eigen/LU>
#include <algorithm>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! The share of each proposal that is the fully biased one.
constexpr std::array<double, importance_sampler::proposals> biases{
    0.0, 0.3, 0.6, 0.85, 1.0
};

double wait_for(double r) { return 1.0 / (r + 1e-15); }

//! About how long it takes to meet from each state, on the channel where that is longest.
std::vector<double> waits_of(const model_data& model, const std::vector<double>& r)
{
    const auto size = static_cast<Eigen::Index>(r.size());
    std::vector<double> waits(size, 1.0);
    if (model.transitions.empty()) {
        std::transform(r.begin(), r.end(), waits.begin(), wait_for);
    }
    for (const matrix& chain : model.transitions) {
        Eigen::MatrixXd system = (1.0 + 1e-15) * Eigen::MatrixXd::Identity(size, size);
        for (Eigen::Index x = 0; x < size; x++) {
            system.row(x) -=
                (1.0 - r[x]) * Eigen::RowVectorXd::Map(chain[x].data(), size);
        }
        const Eigen::VectorXd own =
            system.partialPivLu().solve(Eigen::VectorXd::Ones(size));
        for (Eigen::Index x = 0; x < size; x++) {
            waits[x] = std::max(waits[x], own[x] > 0.0 ? std::min(own[x], 1e15) : 1e15);
        }
    }
    return waits;
}

//! Of each component or row: its probability, and about how long it takes to meet in it.
std::array<std::vector<double>, 2> choices_of(const model_data& model)
{
    std::vector<double> waits;
    const auto channels = static_cast<double>(model.channels());
    for (const matrix& component : model.components) {
        double sum = 0.0;
        for (const auto& probs : component) {
            sum += std::inner_product(probs.begin(), probs.end(), model.r.begin(), 0.0);
        }
        waits.push_back(wait_for(sum / channels));
    }
    for (std::size_t k = 0; k < model.rows(); k++) {
        const auto add_r = [&](double sum, std::uint8_t x) { return sum + model.r[x]; };
        waits.push_back(wait_for(
            std::accumulate(model.row(k), model.row(k) + model.channels(), 0.0, add_r) /
            channels));
    }
    std::vector<double> probs =
        model.components.empty() ? model.row_probs : model.weights;
    probs.resize(waits.size(), 1.0 / static_cast<double>(waits.size())); // a trace's
    return { probs, waits };
}

} // namespace

importance_sampler::importance_sampler(const model_data& model, std::uint64_t seed)
    : d_waits{ waits_of(model, model.r) },
      d_random(seed, purpose::importance),
      d_states(model.channels())
{
    for (std::size_t listener = 0; listener < model.nodes.size(); listener++) {
        d_waits.push_back(waits_of(model, model.own_r(listener)));
    }
    if (model.independent() || model.kind == dynamics::fast) {
        return;
    }
    // A choice may be bad only on the channels in use, so each is also given an equal
    // share.
    const auto [probs, waits] = choices_of(model);
    const double mean_wait =
        std::inner_product(probs.begin(), probs.end(), waits.begin(), 0.0);
    const auto possible = static_cast<double>(
        std::count_if(probs.begin(), probs.end(), [](double p) { return p > 0.0; }));
    std::vector<double> biased;
    for (std::size_t k = 0; k < probs.size(); k++) {
        d_choice_ratios.push_back(
            probs[k] > 0.0 ? 0.5 * (waits[k] / mean_wait + 1.0 / (possible * probs[k]))
                           : 0.0);
        biased.push_back(probs[k] * d_choice_ratios.back());
    }
    d_choices = { alias_table(probs), alias_table(biased) };
}

void importance_sampler::begin(std::uint64_t trial)
{
    // Each cycle begins at a random turn, or an algorithm that goes by the trial's number
    // would keep meeting the same proposal.
    constexpr std::uint64_t plain = cycle / 2;
    const std::uint64_t turn =
        (trial + d_random.bits(trial / cycle, 2, 0) % cycle) % cycle;
    d_bias = biases.at(turn < plain ? 0 : turn - plain + 1);
    d_trial = trial;
    d_choice.reset();
    d_number = (trial - first_extra_trial) / cycle * plain + turn % plain;
    d_aim = d_waits.size() > 1 ? d_random.bits(trial, 2, 1) % d_waits.size() : 0;
    for (auto& ratios : d_ratios) {
        ratios.fill(1.0);
    }
    d_weight = 1.0;
}

// The fully biased proposal has the states in proportion to their parts of the first two
// moments of the wait.
unsigned importance_sampler::state(std::uint32_t channel,
                                   const std::vector<double>& probs)
{
    drawn_state& known = d_states[channel];
    if (known.trial == d_trial) {
        return known.state;
    }
    by_aim first{};
    by_aim second{};
    for (std::size_t aim = 0; aim < d_waits.size(); aim++) {
        for (std::size_t x = 0; x < probs.size(); x++) {
            first[aim] += probs[x] * d_waits[aim][x];
            second[aim] += probs[x] * d_waits[aim][x] * d_waits[aim][x];
        }
    }
    const auto ratio = [&](std::size_t aim, unsigned x) {
        return 0.5 * d_waits[aim][x] * (1.0 / first[aim] + d_waits[aim][x] / second[aim]);
    };
    double left = d_random.uniform(d_trial, 1, channel);
    for (unsigned x = 0; x < probs.size() && left >= 0.0; x++) {
        if (probs[x] > 0.0) {
            known = { d_trial, x };
            left -= probs[x] * (1.0 - d_bias + d_bias * ratio(d_aim, x));
        }
    }
    by_aim ratios{};
    for (std::size_t aim = 0; aim < d_waits.size(); aim++) {
        ratios[aim] = ratio(aim, known.state);
    }
    account_for(ratios);
    return known.state;
}

std::uint32_t importance_sampler::choice()
{
    if (!d_choice) {
        const bool biased = d_random.uniform(d_trial, 0, 0) < d_bias;
        d_choice = d_choices.at(biased ? 1 : 0).pick(d_random.bits(d_trial, 0, 1));
        account_for({ d_choice_ratios[*d_choice] });
    }
    return *d_choice;
}

void importance_sampler::account_for(const by_aim& ratios)
{
    double sum = 0.0;
    for (std::size_t aim = 0; aim < d_waits.size(); aim++) {
        for (std::size_t proposal = 1; proposal < proposals; proposal++) {
            d_ratios[aim][proposal] *=
                1.0 - biases[proposal] + biases[proposal] * ratios[aim];
            sum += d_ratios[aim][proposal];
        }
    }
    d_weight = cycle / (0.5 * cycle + sum / static_cast<double>(d_waits.size()));
}

} // namespace gr::rendezvous
