// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/markov_system.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace gr::rendezvous {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

// Moves \p moved one step along one axis of the joint state, and adds what it lost to
// \p change. Summing these small differences keeps (I - P) x accurate as omega nears 1.
void step_axis(const Eigen::MatrixXd& generator,
               Index stride,
               VectorXd& moved,
               VectorXd& change)
{
    const Index size = generator.rows();
    if (size == 2) {
        const Eigen::Matrix2d q = generator;
        for (Index base = 0; base < moved.size(); base += 2 * stride) {
            double* __restrict x = moved.data() + base;
            double* __restrict z = change.data() + base;
            for (Index i = 0; i < stride; i++) {
                const double low = q(0, 0) * x[i] + q(0, 1) * x[i + stride];
                const double high = q(1, 0) * x[i] + q(1, 1) * x[i + stride];
                x[i] -= low;
                z[i] += low;
                x[i + stride] -= high;
                z[i + stride] += high;
            }
        }
        return;
    }

    using view = Eigen::Map<Eigen::MatrixXd>;
    const Index rows = stride == 1 ? size : stride;
    const Index columns = stride == 1 ? moved.size() / size : size;
    Eigen::MatrixXd lost(rows, columns);
    for (Index base = 0; base < moved.size(); base += rows * columns) {
        view x(moved.data() + base, rows, columns);
        if (stride == 1) {
            lost.noalias() = generator * x;
        } else {
            lost.noalias() = x * generator.transpose();
        }
        x -= lost;
        view(change.data() + base, rows, columns) += lost;
    }
}

} // namespace

std::vector<channel_group> group_channels(const model_data& model,
                                          const channel_weights& weights)
{
    std::map<std::tuple<double, matrix, std::vector<double>>, std::size_t> numbers;
    std::vector<channel_group> groups;
    for (std::size_t i = 0; i < weights.size(); i++) {
        if (weights[i] > 0.0) {
            const auto [entry, is_new] = numbers.emplace(
                std::tuple(weights[i], model.transitions[i], model.marginals[i]),
                groups.size());
            if (is_new) {
                groups.push_back({ weights[i], {} });
            }
            groups[entry->second].channels.push_back(i);
        }
    }
    return groups;
}

bool is_tractable(const model_data& model, const std::vector<channel_group>& groups)
{
    constexpr double max_group_states = 1025;
    constexpr double max_joint_states = 1U << 22U;
    double joint = 1.0;
    for (const channel_group& group : groups) {
        const double states = lumped_states(model.r.size(), group.channels.size());
        if (states > max_group_states) {
            return false;
        }
        joint *= states;
    }
    return joint <= max_joint_states;
}

markov_system::markov_system(const model_data& model,
                             const std::vector<channel_group>& groups)
    : d_root_pi(VectorXd::Ones(1)), d_chance(VectorXd::Zero(1))
{
    for (const channel_group& group : groups) {
        const std::size_t first = group.channels.front();
        const lumped_chain& chain = d_chains.emplace_back(lump(model.transitions[first],
                                                               model.marginals[first],
                                                               model.r,
                                                               group.channels.size()));
        const Index inner = d_root_pi.size();
        VectorXd root_pi(inner * chain.root_pi.size());
        VectorXd chance(root_pi.size());
        for (Index x = 0; x < chain.root_pi.size(); x++) {
            root_pi.segment(x * inner, inner) = d_root_pi * chain.root_pi[x];
            chance.segment(x * inner, inner) =
                d_chance.array() + group.weight * chain.total_r[x];
        }
        d_root_pi.swap(root_pi);
        d_chance.swap(chance);
    }
    d_root_pi.normalize();
    d_root_failure = (1.0 - d_chance.array()).max(0.0).sqrt();
}

// I - K = diag(A) + D^(1/2) (I - P) D^(1/2).
void markov_system::apply(const VectorXd& x, VectorXd& result)
{
    d_moved = d_root_failure.cwiseProduct(x);
    result.setZero(x.size());
    Index stride = 1;
    for (const lumped_chain& chain : d_chains) {
        step_axis(chain.generator, stride, d_moved, result);
        stride *= chain.generator.rows();
    }
    // I - P has no output along sqrt(pi). Rounding there would swamp a tiny A.
    const double stray = d_root_pi.dot(result);
    result = d_root_failure.cwiseProduct(result - stray * d_root_pi) +
             d_chance.cwiseProduct(x);
}

bool markov_system::symmetric() const
{
    return std::all_of(d_chains.begin(), d_chains.end(), [](const lumped_chain& chain) {
        return chain.reversible;
    });
}

} // namespace gr::rendezvous
