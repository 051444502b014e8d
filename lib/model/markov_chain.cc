// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/markov_chain.h"

#include "model/checks.h"

#include <algorithm>
#include <bitset>
#include <numeric>

namespace gr::rendezvous {
namespace {

//! The states that every state can reach. There are some only if one class is closed.
std::vector<std::size_t> recurrent_states(const matrix& transitions)
{
    const std::size_t size = transitions.size();
    std::vector<std::bitset<max_states>> reach(size);
    for (std::size_t x = 0; x < size; x++) {
        for (std::size_t y = 0; y < size; y++) {
            reach[x][y] = x == y || transitions[x][y] > 0.0;
        }
    }
    for (std::size_t via = 0; via < size; via++) {
        for (auto& from : reach) {
            if (from[via]) {
                from |= reach[via];
            }
        }
    }
    std::vector<std::size_t> states;
    for (std::size_t y = 0; y < size; y++) {
        if (std::all_of(
                reach.begin(), reach.end(), [y](const auto& from) { return from[y]; })) {
            states.push_back(y);
        }
    }
    return states;
}

} // namespace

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

// State reduction (Grassmann, Taksar and Heyman) never subtracts, so it stays accurate
// for chains that hardly move, and gives transient states exactly 0.
std::vector<double> stationary_distribution(const matrix& transitions)
{
    const auto states = recurrent_states(transitions);
    if (states.empty()) {
        reject("transitions",
               "the chain has more than one stationary distribution; some state must be "
               "reachable from all the others");
    }
    matrix p = transitions;
    for (std::size_t n = states.size() - 1; n > 0; n--) {
        const std::size_t last = states[n];
        double leaving = 0.0;
        for (std::size_t j = 0; j < n; j++) {
            leaving += p[last][states[j]];
        }
        for (std::size_t i = 0; i < n; i++) {
            p[states[i]][last] /= leaving;
            for (std::size_t j = 0; j < n; j++) {
                p[states[i]][states[j]] += p[states[i]][last] * p[last][states[j]];
            }
        }
    }
    std::vector<double> pi(transitions.size(), 0.0);
    pi[states.front()] = 1.0;
    for (std::size_t n = 1; n < states.size(); n++) {
        for (std::size_t i = 0; i < n; i++) {
            pi[states[n]] += pi[states[i]] * p[states[i]][states[n]];
        }
    }
    const double sum = std::accumulate(pi.begin(), pi.end(), 0.0);
    for (double& value : pi) {
        value /= sum;
    }
    return pi;
}

} // namespace gr::rendezvous
