// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/krylov_distributions.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <optional>

namespace gr::rendezvous {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

//! I - K projected on the Krylov space of v: symmetric and tridiagonal.
struct projection {
    double mass = 0.0; //!< v' v, which is P(TTR > 1)
    std::vector<double> diagonal;
    std::vector<double> beside;
};

// The Lanczos process, run until the conjugate-gradient solution of (I - K) x = v that it
// implies has converged. The error of the mean is quadratic in that residual.
std::optional<projection> project(markov_system& system)
{
    constexpr double tolerance = 1e-9;
    constexpr int max_steps = 3000;

    VectorXd current = system.start();
    projection result{ current.squaredNorm(), {}, {} };
    if (result.mass == 0.0) {
        result.diagonal.push_back(1.0);
        return result;
    }
    current.normalize();
    VectorXd previous = VectorXd::Zero(current.size());
    VectorXd next;
    double beta = 0.0;
    double pivot = 1.0;
    double residual = 1.0;
    for (int step = 0; step < max_steps; step++) {
        system.apply(current, next);
        next -= beta * previous;
        const double alpha = current.dot(next);
        next -= alpha * current;
        result.diagonal.push_back(alpha);
        pivot = alpha - beta * beta / pivot;
        beta = next.norm();
        residual *= beta / std::abs(pivot);
        if (residual < tolerance) {
            return result;
        }
        result.beside.push_back(beta);
        previous.swap(current);
        current = next / beta;
    }
    return std::nullopt;
}

//! P(TTR > t) as a weighted sum of geometric terms: Gauss quadrature of v' K^(t-1) v.
class spectral_distribution : public distribution_base
{
public:
    explicit spectral_distribution(const projection& h)
    {
        const auto size = static_cast<Index>(h.diagonal.size());
        Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
        solver.computeFromTridiagonal(VectorXd::Map(h.diagonal.data(), size),
                                      VectorXd::Map(h.beside.data(), size - 1));
        d_chances = solver.eigenvalues().cwiseMax(0.0);
        d_weights = h.mass * solver.eigenvectors().row(0).cwiseAbs2();

        // The moments come from x = H^-1 e1 by elimination from the far end, which
        // keeps its relative accuracy when the smallest eigenvalue is tiny.
        VectorXd pivots(size);
        for (Index i = size - 1; i >= 0; i--) {
            pivots[i] = h.diagonal[i] -
                        (i + 1 < size ? h.beside[i] * h.beside[i] / pivots[i + 1] : 0.0);
        }
        VectorXd x(size);
        for (Index i = 0; i < size; i++) {
            x[i] = (i == 0 ? 1.0 : -h.beside[i - 1] * x[i - 1]) / pivots[i];
        }
        d_moments.first = 1.0 + h.mass * x[0];
        d_moments.second = d_moments.first + 2.0 * h.mass * x.squaredNorm();
    }

    moments raw_moments() const override { return d_moments; }

    double survival(std::uint64_t slots) const override
    {
        double sum = 0.0;
        for (Index j = 0; j < d_weights.size(); j++) {
            sum += d_weights[j] * all_fail(d_chances[j], slots - 1);
        }
        return sum;
    }

    double never_meet() const override { return 0.0; }

private:
    VectorXd d_chances;
    VectorXd d_weights;
    moments d_moments;
};

} // namespace

distribution_ptr lanczos_distribution(markov_system& system)
{
    const auto projected = project(system);
    return projected ? std::make_shared<spectral_distribution>(*projected) : nullptr;
}

} // namespace gr::rendezvous
