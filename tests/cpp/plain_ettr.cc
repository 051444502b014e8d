// SPDX-License-Identifier: GPL-3.0-or-later
#include "plain_ettr.h"

#include "model/model_data.h"
#include "support.h"

#include <gnuradio/rendezvous/ttr_distribution.h>
#include <Eigen/LU>

namespace gr::rendezvous::test {
namespace {

using dense = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
using column = Eigen::Matrix<long double, Eigen::Dynamic, 1>;

//! The chance that channel \p i goes from \p x to \p y.
long double step(const model_data& model, std::size_t i, std::size_t x, std::size_t y)
{
    if (model.kind == dynamics::slow) {
        return x == y ? 1.0L : 0.0L;
    }
    const auto& row =
        model.kind == dynamics::fast ? model.marginals[i] : model.transitions[i][x];
    long double elsewhere = 0.0L;
    for (std::size_t z = 0; z < row.size(); z++) {
        elsewhere += z == x ? 0.0 : row[z];
    }
    return x == y ? 1.0L - elsewhere : row[y];
}

struct plain_ttr {
    double mean;
    double variance;
    std::vector<double> survival; //!< from 0 slots to 200
};

plain_ttr enumerate(const channel_model& model, const std::vector<double>& weights)
{
    const model_data& data = data_of(model);
    const std::size_t levels = data.r.size();
    const auto size = static_cast<Eigen::Index>(std::pow(levels, weights.size()));
    column pi = column::Ones(size);
    column chance = column::Zero(size);
    dense moves = dense::Ones(size, size);
    std::size_t stride = 1;
    for (std::size_t i = 0; i < weights.size(); i++, stride *= levels) {
        for (Eigen::Index a = 0; a < size; a++) {
            const std::size_t x = a / stride % levels;
            pi[a] *= data.marginals[i][x];
            chance[a] += weights[i] * data.r[x];
            for (Eigen::Index b = 0; b < size; b++) {
                moves(a, b) *= step(data, i, x, b / stride % levels);
            }
        }
    }
    const dense unmet = moves - chance.asDiagonal() * moves;
    const Eigen::PartialPivLU<dense> solver(dense::Identity(size, size) - moves +
                                            chance.asDiagonal() * moves);
    const column first = solver.solve(column::Ones(size));
    const long double mean = pi.dot(first);
    const long double second = 2.0L * pi.dot(solver.solve(first)) - mean;

    plain_ttr result{ static_cast<double>(mean),
                      static_cast<double>(second - mean * mean),
                      {} };
    for (column left = column::Ones(size); result.survival.size() <= 200;
         left = unmet * left) {
        result.survival.push_back(static_cast<double>(pi.dot(left)));
    }
    return result;
}

} // namespace

void check_against_enumeration(const channel_model& model,
                               const policy& a,
                               const policy& b)
{
    constexpr double efficiency = 0.75;
    std::vector<double> weights;
    for (std::size_t i = 0; i < a.channels(); i++) {
        weights.push_back(efficiency * a.p()[i] * b.p()[i]);
    }
    const plain_ttr expected = enumerate(model, weights);
    const ttr_distribution ttr(model, a, efficiency, b);
    BOOST_CHECK(close(ttr.mean(), expected.mean, 1e-10));
    BOOST_CHECK(close(ttr.variance(), expected.variance, 1e-9));
    double worst = 0.0;
    for (std::size_t t = 0; t < expected.survival.size(); t++) {
        worst = std::max(worst, std::abs(ttr.survival(t) - expected.survival[t]));
    }
    BOOST_TEST(worst < 1e-11);
}


} // namespace gr::rendezvous::test
