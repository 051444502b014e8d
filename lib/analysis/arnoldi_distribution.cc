// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/krylov_distributions.h"

#include <Eigen/LU>
#include <mutex>

namespace gr::rendezvous {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

//! P(TTR > t) = mass e1' (I - H)^(t-1) e1.
class matrix_distribution : public distribution_base
{
public:
    matrix_distribution(double mass, const MatrixXd& h) : d_mass(mass), d_losses{ h }
    {
        const Eigen::PartialPivLU<MatrixXd> solver(h);
        const VectorXd x = solver.solve(VectorXd::Unit(h.rows(), 0));
        d_moments.first = 1.0 + mass * x[0];
        d_moments.second = d_moments.first + 2.0 * mass * solver.solve(x)[0];
    }

    moments raw_moments() const override { return d_moments; }

    double survival(std::uint64_t slots) const override
    {
        const std::lock_guard lock(d_mutex);
        VectorXd left = VectorXd::Unit(d_losses.front().rows(), 0);
        for (std::size_t level = 0; (slots - 1) >> level != 0; level++) {
            if (level == d_losses.size()) {
                MatrixXd twice =
                    2.0 * d_losses.back() - d_losses.back() * d_losses.back();
                d_losses.push_back(std::move(twice));
            }
            if ((((slots - 1) >> level) & 1U) != 0) {
                left -= d_losses[level] * left;
            }
        }
        return d_mass * left[0];
    }

    double never_meet() const override { return 0.0; }

private:
    double d_mass;
    moments d_moments;
    mutable std::mutex d_mutex;
    //! I - (I - H)^(2^level). Squaring I - H itself would round a small H away.
    mutable std::vector<MatrixXd> d_losses;
};

} // namespace

distribution_ptr arnoldi_distribution(markov_system& system)
{
    constexpr double tolerance = 1e-12;
    const VectorXd start = system.start();
    // The basis may take about 500 MB.
    const Index max_steps =
        std::min({ start.size(), Index{ 600 }, 64000000 / start.size() });

    std::vector<VectorXd> basis{ start.normalized() };
    MatrixXd h = MatrixXd::Zero(max_steps + 1, max_steps);
    // A vector that annihilates H from the left; the residual is 1 over its last entry.
    VectorXd annihilator = VectorXd::Unit(max_steps + 1, 0);
    VectorXd next;
    for (Index step = 0; step < max_steps; step++) {
        system.apply(basis.back(), next);
        for (int pass = 0; pass < 2; pass++) {
            for (Index i = 0; i <= step; i++) {
                const double overlap = basis[i].dot(next);
                h(i, step) += overlap;
                next -= overlap * basis[i];
            }
        }
        const double left_over = next.norm();
        const double pivot = annihilator.dot(h.col(step));
        if (left_over <= tolerance * std::abs(pivot) || step + 1 == start.size()) {
            return std::make_shared<matrix_distribution>(
                start.squaredNorm(), h.topLeftCorner(step + 1, step + 1));
        }
        h(step + 1, step) = left_over;
        annihilator[step + 1] = -pivot / left_over;
        basis.emplace_back(next / left_over);
    }
    return nullptr;
}

} // namespace gr::rendezvous
