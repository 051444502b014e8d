// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/markov_system.h"

#include "model/interruption.h"

#include <algorithm>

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

double joint_states(const model_data& model, const channel_groups& groups)
{
    constexpr double max_group_states = 1025;
    double joint = 1.0;
    for (const channel_group& group : groups) {
        const double states = lumped_states(model.r.size(), group.channels.size());
        joint *= states > max_group_states ? infinity : states;
    }
    return joint;
}

bool any_varies(const model_data& model, const channel_groups& groups)
{
    for (const channel_group& group : groups) {
        const std::size_t channel = group.channels.front();
        for (std::size_t x = 0; x < model.r.size(); x++) {
            for (std::size_t y = 0; y < model.r.size(); y++) {
                if (model.marginals[channel][x] > 0.0 &&
                    model.transitions[channel][x][y] > 0.0 && model.r[x] != model.r[y]) {
                    return true;
                }
            }
        }
    }
    return false;
}

markov_system::markov_system(const model_data& model,
                             const channel_groups& groups,
                             chain_cache& cache)
    : d_root_pi(VectorXd::Ones(1)), d_chance(VectorXd::Zero(1))
{
    for (const channel_group& group : groups) {
        const std::size_t first = group.channels.front();
        lumped_chain& chain = cache[{ first, group.channels.size() }];
        if (chain.root_pi.size() == 0) {
            chain = lump(model.transitions[first],
                         model.marginals[first],
                         model.r,
                         group.channels.size());
        }
        d_chains.push_back(&chain);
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
    check_stop();
    d_moved = d_root_failure.cwiseProduct(x);
    result.setZero(x.size());
    Index stride = 1;
    for (const lumped_chain* chain : d_chains) {
        step_axis(chain->generator, stride, d_moved, result);
        stride *= chain->generator.rows();
    }
    // I - P has no output along sqrt(pi). Rounding there would swamp a tiny A.
    const double stray = d_root_pi.dot(result);
    result = d_root_failure.cwiseProduct(result - stray * d_root_pi) +
             d_chance.cwiseProduct(x);
}

bool markov_system::symmetric() const
{
    return std::all_of(d_chains.begin(), d_chains.end(), [](const lumped_chain* chain) {
        return chain->reversible;
    });
}

// The ETTR falls by y^2 / (1 - A) for each unit by which A rises in a joint state.
std::vector<double> markov_system::gradient(const VectorXd& y) const
{
    const VectorXd effect = (y.array() / d_root_failure.array().max(1e-100)).square();
    std::vector<double> result;
    Index stride = 1;
    for (const lumped_chain* chain : d_chains) {
        const Index size = chain->total_r.size();
        double sum = 0.0;
        for (Index run = 0; run * stride < y.size(); run++) {
            sum +=
                chain->total_r[run % size] * effect.segment(run * stride, stride).sum();
        }
        result.push_back(-sum);
        stride *= size;
    }
    return result;
}

} // namespace gr::rendezvous
