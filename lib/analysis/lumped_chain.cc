// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/lumped_chain.h"

#include <cmath>
#include <map>

namespace gr::rendezvous {
namespace {

using Eigen::Index;
using occupancy = std::vector<unsigned>; // copies in each state
using row_matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// Rarer states and moves cannot reach the last bit of any result, and their products
// would be slow denormals.
constexpr double rare_state = 1e-40;
constexpr double rare_move = 1e-100;

struct counting_chain {
    std::vector<occupancy> states;
    row_matrix moves;
    Eigen::VectorXd pi;
};

counting_chain with_another_copy(const counting_chain& chain,
                                 const matrix& transitions,
                                 const std::vector<double>& stationary)
{
    const std::size_t levels = stationary.size();
    counting_chain larger;
    std::map<occupancy, Index> numbers;
    std::vector<std::vector<Index>> grown(levels); // [new copy's state][old state]
    std::vector<std::pair<Index, std::size_t>> origin;
    for (std::size_t x = 0; x < levels; x++) {
        for (occupancy counts : chain.states) {
            counts[x]++;
            const auto [entry, is_new] = numbers.emplace(counts, numbers.size());
            if (is_new) {
                larger.states.push_back(counts);
                origin.emplace_back(grown[x].size(), x);
            }
            grown[x].push_back(entry->second);
        }
    }

    const auto size = static_cast<Index>(origin.size());
    larger.moves = row_matrix::Zero(size, size);
    larger.pi = Eigen::VectorXd::Zero(size);
    for (std::size_t y = 0; y < levels; y++) {
        for (Index old = 0; old < chain.pi.size(); old++) {
            larger.pi[grown[y][old]] += chain.pi[old] * stationary[y];
        }
        for (Index from = 0; from < size; from++) {
            const auto [before, x] = origin[from];
            for (Index old = 0; old < chain.pi.size(); old++) {
                const double move = chain.moves(before, old) * transitions[x][y];
                larger.moves(from, grown[y][old]) += move > rare_move ? move : 0.0;
            }
        }
    }
    return larger;
}

bool is_reversible(const matrix& transitions, const std::vector<double>& stationary)
{
    for (std::size_t x = 0; x < stationary.size(); x++) {
        for (std::size_t y = 0; y < x; y++) {
            const double there = stationary[x] * transitions[x][y];
            const double back = stationary[y] * transitions[y][x];
            if (std::abs(there - back) > 1e-13 * (there + back)) {
                return false;
            }
        }
    }
    return true;
}

} // namespace

double lumped_states(std::size_t states, unsigned copies)
{
    double ways = 1.0;
    for (unsigned k = 1; k < states; k++) {
        ways = ways * (copies + k) / k;
    }
    return ways;
}

lumped_chain lump(const matrix& transitions,
                  const std::vector<double>& stationary,
                  const std::vector<double>& r,
                  unsigned copies)
{
    counting_chain chain{ { occupancy(r.size(), 0) },
                          row_matrix::Ones(1, 1),
                          Eigen::VectorXd::Ones(1) };
    for (unsigned k = 0; k < copies; k++) {
        chain = with_another_copy(chain, transitions, stationary);
    }

    std::vector<Index> kept;
    for (Index state = 0; state < chain.pi.size(); state++) {
        if (chain.pi[state] > rare_state) {
            kept.push_back(state);
        }
    }
    const auto size = static_cast<Index>(kept.size());
    lumped_chain result{ Eigen::MatrixXd::Zero(size, size),
                         chain.pi(kept).cwiseSqrt(),
                         Eigen::VectorXd::Zero(size),
                         is_reversible(transitions, stationary) };
    for (Index i = 0; i < size; i++) {
        for (std::size_t x = 0; x < r.size(); x++) {
            result.total_r[i] += chain.states[kept[i]][x] * r[x];
        }
        // The diagonal is the sum of the moves out: 1 - P(stay) would cancel.
        for (Index j = 0; j < size; j++) {
            if (j != i) {
                const double move = chain.moves(kept[i], kept[j]);
                result.generator(i, i) += move;
                result.generator(i, j) = -move * result.root_pi[i] / result.root_pi[j];
            }
        }
    }
    return result;
}

} // namespace gr::rendezvous
