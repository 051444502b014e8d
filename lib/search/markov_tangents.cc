// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/tangents.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <numeric>
#include <optional>

namespace gr::rendezvous {
namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;
using Eigen::MatrixXd;

//! One channel's chain, on the states that occur, in the basis in which it is symmetric.
struct symmetric_chain {
    ArrayXd roots; //!< of the states' probabilities
    ArrayXd r;
    MatrixXd inverse;
    //! It forgets so fast that the trial function is best kept from depending on it.
    bool is_fast;
};

//! Empty unless the chain is reversible, with no eigenvalue below 0.
std::optional<symmetric_chain> symmetrised(const model_data& model, std::size_t channel)
{
    std::vector<std::size_t> states;
    for (std::size_t x = 0; x < model.r.size(); x++) {
        if (model.marginals[channel][x] > 0.0) {
            states.push_back(x);
        }
    }
    const auto count = static_cast<Eigen::Index>(states.size());
    symmetric_chain chain{
        ArrayXd(count), ArrayXd(count), MatrixXd(count, count), false
    };
    for (Eigen::Index a = 0; a < count; a++) {
        chain.roots[a] = std::sqrt(model.marginals[channel][states[a]]);
        chain.r[a] = model.r[states[a]];
    }
    MatrixXd steps(count, count);
    for (Eigen::Index a = 0; a < count; a++) {
        for (Eigen::Index b = 0; b < count; b++) {
            steps(a, b) = chain.roots[a] *
                          model.transitions[channel][states[a]][states[b]] /
                          chain.roots[b];
        }
    }
    constexpr double rounding = 1e-14;
    const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(steps);
    if ((steps - steps.transpose()).cwiseAbs().maxCoeff() > rounding ||
        solver.eigenvalues()[0] < -rounding) {
        return std::nullopt;
    }
    chain.is_fast = solver.eigenvalues()[0] < 1e-3;
    const MatrixXd& vectors = solver.eigenvectors();
    chain.inverse =
        chain.is_fast
            ? MatrixXd::Identity(count, count).eval()
            : MatrixXd(vectors * solver.eigenvalues().cwiseInverse().asDiagonal())
                  .lazyProduct(vectors.transpose());
    return chain;
}

//! A steady channel with the highest mean r that the chain can have in a slot, whatever
//! its past. It meets no later.
symmetric_chain steady_stand_in(const model_data& model, std::size_t channel)
{
    double most = 0.0;
    for (std::size_t x = 0; x < model.r.size(); x++) {
        if (const auto& row = model.transitions[channel][x];
            model.marginals[channel][x] > 0.0) {
            most = std::max(
                most, std::inner_product(row.begin(), row.end(), model.r.begin(), 0.0));
        }
    }
    return { ArrayXd::Ones(1), ArrayXd::Constant(1, most), MatrixXd::Ones(1, 1), true };
}

/*!
 * For such chains the ETTR is <1, M^-1 1>, where M = P^-1 - I + A is positive definite
 * and linear in w. So for any function y of the states it is at least <1, y>^2 / <y, M
 * y>. Here y is the best sum of a few exp(-s A). Each is a product over the channels, and
 * so are all their inner products.
 */
class markov_tangents final : public tangents
{
public:
    markov_tangents(std::vector<symmetric_chain> chains, double slot_efficiency)
        : d_chains(std::move(chains)), d_shares(d_chains.size())
    {
        for (symmetric_chain& chain : d_chains) {
            chain.r *= slot_efficiency;
        }
    }

    void make(const ArrayXd& w, tangent& plane) override
    {
        take_products(w, exponents(w));
        square system = d_inverse - d_plain;
        for (std::size_t i = 0; i < d_chains.size(); i++) {
            d_shares[i] *= d_plain;
            system += w[static_cast<Eigen::Index>(i)] * d_shares[i];
        }
        // The ridge keeps the terms from cancelling. Any y gives a valid plane.
        system.matrix().diagonal() +=
            1e-9 * system.matrix().diagonal() + 1e-13 * d_inverse.matrix().diagonal();
        const terms y = system.matrix().ldlt().solve(d_means.matrix()).eval().array();
        const square pairs = y.matrix() * y.matrix().transpose();
        const double rounding = 2e-15 * (static_cast<double>(d_chains.size()) + 64.0);
        const double mean = (y * d_means).sum() - rounding * (y.abs() * d_means).sum();
        const double scale = mean > 0.0 ? 1.0 / (mean * mean) : NAN;
        plane.base = scale * (pairs * (d_inverse - d_plain) +
                              2.0 * rounding * pairs.abs() * d_inverse)
                                 .sum();
        plane.slopes.resize(w.size());
        for (std::size_t i = 0; i < d_chains.size(); i++) {
            plane.slopes[static_cast<Eigen::Index>(i)] =
                scale * ((pairs + rounding * pairs.abs()) * d_shares[i]).sum();
        }
        plane.merit = plane.base + (plane.slopes * w).sum();
        plane.curvature = 2.0 * plane.slopes / plane.merit;
    }

    double cost() const override
    {
        return 2000.0 +
               250.0 * static_cast<double>(d_chains.size() * d_chains.front().r.size());
    }

private:
    static constexpr int term_count = 8;
    using terms = Eigen::Array<double, term_count, 1>;
    using square = Eigen::Array<double, term_count, term_count>;

    //! 0, and then from about 1 / A at its largest to the longest time that matters.
    terms exponents(const ArrayXd& w) const
    {
        double most = 0.0;
        double least = 0.0;
        double leaving = 1.0;
        for (std::size_t i = 0; i < d_chains.size(); i++) {
            most += w[static_cast<Eigen::Index>(i)] * d_chains[i].r.maxCoeff();
            least += w[static_cast<Eigen::Index>(i)] * d_chains[i].r.minCoeff();
            const MatrixXd& inverse = d_chains[i].inverse;
            leaving =
                std::min(leaving,
                         d_chains[i].is_fast
                             ? 1.0
                             : inverse.trace() - static_cast<double>(inverse.rows()));
        }
        const double ratio =
            std::clamp(most / (least + 0.1 * leaving + 1e-300), 30.0, 1e12);
        terms s = (terms::LinSpaced(-1.0, term_count - 2) *
                   (std::log(ratio) / (term_count - 2)))
                      .exp() /
                  (most + 1e-300);
        s[0] = 0.0;
        return s;
    }

    void take_products(const ArrayXd& w, const terms& s)
    {
        d_means.setOnes();
        d_plain.setOnes();
        d_inverse.setOnes();
        for (std::size_t i = 0; i < d_chains.size(); i++) {
            const symmetric_chain& chain = d_chains[i];
            const double weight = chain.is_fast ? 0.0 : w[static_cast<Eigen::Index>(i)];
            const double least = chain.r.minCoeff();
            d_factors.resize(term_count, chain.r.size());
            for (Eigen::Index x = 0; x < chain.r.size(); x++) {
                d_factors.col(x) =
                    chain.roots[x] * (-s * (weight * (chain.r[x] - least))).exp();
            }
            square plain = square::Constant(1e-300);
            square inverse = square::Zero();
            d_shares[i].setZero();
            for (Eigen::Index x = 0; x < chain.r.size(); x++) {
                const square both = d_factors.col(x) * d_factors.col(x).transpose();
                plain += both;
                d_shares[i] += chain.r[x] * both;
                const terms image = d_factors.lazyProduct(chain.inverse.col(x));
                inverse += (d_factors.col(x) * image.matrix().transpose()).array();
            }
            d_shares[i] /= plain;
            d_means *= d_factors.lazyProduct(chain.roots.matrix()).array();
            d_plain *= plain;
            d_inverse *= inverse;
        }
    }

    std::vector<symmetric_chain> d_chains;
    Eigen::Matrix<double, term_count, Eigen::Dynamic>
        d_factors;                //!< of one channel, by state
    terms d_means;                //!< <1, f> of each term f
    square d_plain;               //!< <f, g>
    square d_inverse;             //!< <f, P^-1 g>
    std::vector<square> d_shares; //!< <f, r g> for each channel's r, at first over <f, g>
};

} // namespace

std::unique_ptr<tangents> markov_ettr_tangents(const model_data& model,
                                               const objective& wanted)
{
    std::vector<symmetric_chain> chains;
    for (std::size_t channel = 0; channel < model.channels(); channel++) {
        chains.push_back(
            symmetrised(model, channel).value_or(steady_stand_in(model, channel)));
    }
    return std::make_unique<markov_tangents>(std::move(chains), wanted.slot_efficiency);
}

} // namespace gr::rendezvous
