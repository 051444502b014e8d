// SPDX-License-Identifier: GPL-3.0-or-later
// Two nodes that see different states. Their pair of states is one state of a larger
// model, to which every formula applies as it is.
#include "model/checks.h"
#include "model/model_data.h"

#include <algorithm>
#include <cmath>

namespace gr::rendezvous {
namespace {

using distribution = std::vector<double>;

//! With probability \p correlation one quantile picks both states.
distribution
coupled(const distribution& first, const distribution& second, double correlation)
{
    distribution joint;
    double first_below = 0.0;
    for (const double a : first) {
        double second_below = 0.0;
        for (const double b : second) {
            const double shared = std::min(first_below + a, second_below + b) -
                                  std::max(first_below, second_below);
            joint.push_back((1.0 - correlation) * a * b +
                            correlation * (shared > 1e-15 ? shared : 0.0));
            second_below += b;
        }
        first_below += a;
    }
    return joint;
}

matrix side_by_side(const matrix& first, const matrix& second)
{
    matrix joint;
    for (const distribution& a : first) {
        for (const distribution& b : second) {
            joint.push_back(coupled(a, b, 0.0));
        }
    }
    return joint;
}

//! Both states are kept with probability omega, or else both are drawn afresh.
matrix in_step(const matrix& first, const matrix& second, const distribution& stationary)
{
    const auto omega = [](const matrix& chain) {
        return chain.size() == 2 ? 1.0 - chain[0][1] - chain[1][0] : -1.0;
    };
    if (omega(first) < -1e-12 || std::abs(omega(first) - omega(second)) > 1e-12) {
        reject("correlation", "needs two-state chains with the same omega, of 0 or more");
    }
    const double kept = std::max(omega(first), 0.0);
    matrix joint(stationary.size(), stationary);
    for (std::size_t x = 0; x < joint.size(); x++) {
        for (std::size_t y = 0; y < joint.size(); y++) {
            joint[x][y] = (1.0 - kept) * joint[x][y] + (x == y ? kept : 0.0);
        }
    }
    return joint;
}

} // namespace

std::vector<double> model_data::own_r(std::size_t listener) const
{
    std::vector<double> own = r;
    for (std::size_t x = 0; !nodes.empty() && x < r.size(); x++) {
        const std::size_t second = nodes[1].r().size();
        own[x] = nodes[listener].r()[listener == 0 ? x / second : x % second];
    }
    return own;
}

channel_model channel_model::paired(const channel_model& first,
                                    const channel_model& second,
                                    double correlation)
{
    const model_data& a = data_of(first);
    const model_data& b = data_of(second);
    check_range("correlation", correlation, 0.0, 1.0);
    if (!a.independent() || !b.independent() || !a.nodes.empty() || !b.nodes.empty() ||
        a.kind != b.kind || a.r_trials + b.r_trials > 0) {
        reject("model",
               "each node's model must have independent channels and a given r, and both "
               "models must be of the same kind (fast, slow or markov)");
    }
    check_channels("second", b.channels(), a.channels());
    if (a.r.size() * b.r.size() > max_states) {
        reject("r",
               "the two nodes' models may have at most " + std::to_string(max_states) +
                   " pairs of states");
    }
    std::vector<double> either;
    for (const double own : a.r) {
        for (const double other : b.r) {
            either.push_back(std::max(own, other));
        }
    }
    model_data data = empty_model(a.kind, either);
    data.nodes = { first, second };
    data.correlation = correlation;
    for (std::size_t i = 0; i < a.channels(); i++) {
        data.marginals.push_back(coupled(a.marginals[i], b.marginals[i], correlation));
        if (a.kind == dynamics::markov) {
            data.transitions.push_back(
                correlation == 0.0
                    ? side_by_side(a.transitions[i], b.transitions[i])
                    : in_step(a.transitions[i], b.transitions[i], data.marginals[i]));
        }
    }
    return channel_model(std::move(data));
}

} // namespace gr::rendezvous
