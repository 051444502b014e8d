// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/product_bound.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace gr::rendezvous {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;

//! Lowers what is tiny to 0, as denormal numbers are slow.
template <class Values>
void flush_tiny(Values&& values)
{
    values = (values < 1e-140).select(0.0, values);
}

/*!
 * Some equal channels. A cell is a range of p, and its factor is the mean over t slots of
 * the product of (1 - p r)^p, at the top of that range.
 */
class channel_factors
{
public:
    channel_factors(const model_data& model,
                    const std::vector<std::size_t>& channels,
                    const objective& wanted,
                    const ArrayXd& tops)
        : count(channels.size()), d_unmet(model.r.size(), tops.size())
    {
        const auto states = static_cast<Index>(model.r.size());
        // This is more than rounding can add in a slot.
        const double allowance = 1.0 - 1e-15 * static_cast<double>(states + 4);
        for (Index cell = 0; cell < tops.size(); cell++) {
            MatrixXd& step = d_steps.emplace_back(states, states);
            for (Index x = 0; x < states; x++) {
                const double p = tops[cell];
                const double r = wanted.slot_efficiency * model.r[x];
                step.col(x) =
                    allowance * std::pow(allowance * (1.0 - p * r), p) *
                    ArrayXd::Map(model.transitions[channels[0]][x].data(), states);
                d_unmet(x, cell) = model.marginals[channels[0]][x];
            }
        }
    }

    //! Adds a stride to t. At first t is 0 and the stride is 1.
    void advance()
    {
        for (Index cell = 0; cell < d_unmet.cols(); cell++) {
            d_next = d_steps[cell].lazyProduct(d_unmet.col(cell));
            d_unmet.col(cell) = d_next;
        }
        flush_tiny(d_unmet.array());
    }

    void double_stride()
    {
        for (MatrixXd& step : d_steps) {
            d_square = step.lazyProduct(step);
            step.swap(d_square);
            flush_tiny(step.array());
        }
    }

    ArrayXd factors() const { return d_unmet.colwise().sum().transpose(); }

    std::size_t count;

private:
    std::vector<MatrixXd> d_steps; //!< by cell; to a row's state from a column's
    MatrixXd d_unmet;              //!< states by cells
    Eigen::VectorXd d_next;
    MatrixXd d_square;
};

//! For each number of cells, the least product of two factors that share them.
ArrayXd least_product(const ArrayXd& first, const ArrayXd& second)
{
    const Index cells = first.size();
    ArrayXd least = first[0] * second;
    for (Index k = 1; k < cells; k++) {
        least.tail(cells - k) =
            least.tail(cells - k).min(first[k] * second.head(cells - k));
    }
    flush_tiny(least);
    return least;
}

//! No policy's P(TTR > t) is below this.
double least_survival(const std::vector<channel_factors>& groups)
{
    ArrayXd least;
    for (const channel_factors& group : groups) {
        ArrayXd doubled = group.factors();
        for (std::size_t count = group.count; count != 0; count /= 2) {
            if (count % 2 != 0) {
                least = least.size() == 0 ? doubled : least_product(least, doubled);
            }
            if (count > 1) {
                doubled = least_product(doubled, doubled);
            }
        }
    }
    return (1.0 - 1e-9) * least.minCoeff();
}

//! As many cells as can be had for a fixed amount of work.
std::vector<channel_factors> make_groups(const model_data& model, const objective& wanted)
{
    std::map<matrix, std::vector<std::size_t>> alike;
    for (std::size_t channel = 0; channel < model.channels(); channel++) {
        matrix chain = model.transitions[channel];
        chain.push_back(model.marginals[channel]);
        alike[chain].push_back(channel);
    }
    double products = 0.0;
    for (const auto& [chain, channels] : alike) {
        products += 1.0 + 1.5 * std::log2(channels.size());
    }
    const auto states = static_cast<double>(model.r.size());
    const double times = wanted.deadline == 0 ? 200.0 : 1.0;
    const double strides = wanted.deadline == 0 ? 10.0 : std::log2(wanted.deadline) + 1.0;
    const double work_per_cell = static_cast<double>(alike.size()) *
                                 (strides * (std::pow(states, 3) + 30.0) +
                                  times * (states * states + 20.0) + 40.0 * states);
    constexpr double work = 2e8;
    const double cells = std::floor(std::min(
        { 2000.0, std::sqrt(3.0 * work / (times * products)), work / work_per_cell }));

    std::vector<channel_factors> groups;
    if (cells * cells < static_cast<double>(model.channels())) {
        return groups; // the lowest cells alone would make every meeting likely
    }
    // Each p is rounded down to a cell, and so their numbers add up to `cells` at most.
    const double free = 1.0 - wanted.min_p * static_cast<double>(model.channels());
    const ArrayXd numbers = ArrayXd::LinSpaced(std::lround(cells) + 1, 0.0, cells);
    const ArrayXd tops =
        (wanted.min_p + std::max(free, 0.0) * (numbers + 1.0) / cells + 1e-12).min(1.0);
    for (const auto& [chain, channels] : alike) {
        groups.emplace_back(model, channels, wanted, tops);
    }
    return groups;
}

} // namespace

double product_bound(const model_data& model, const objective& wanted)
{
    std::vector<channel_factors> groups = make_groups(model, wanted);
    const auto each = [&](auto action) {
        std::for_each(groups.begin(), groups.end(), std::mem_fn(action));
    };
    if (groups.empty()) {
        return 0.0;
    }
    if (wanted.deadline > 0) {
        for (std::uint64_t slots = wanted.deadline; slots != 0; slots /= 2) {
            if (slots % 2 != 0) {
                each(&channel_factors::advance);
            }
            each(&channel_factors::double_stride);
        }
        return least_survival(groups);
    }
    // The ETTR is the sum of P(TTR > t) from t = 0, and that falls with t.
    constexpr std::int64_t least_strides = 24;
    constexpr std::int64_t most_slots = 1000000000;
    double sum = 1.0;
    for (std::int64_t slots = 1, stride = 1; slots < most_slots; slots += stride) {
        each(&channel_factors::advance);
        const double survival = least_survival(groups);
        sum += static_cast<double>(stride) * survival;
        if (static_cast<double>(slots) * survival < 1e-4 * sum) {
            break;
        }
        if (slots >= 2 * least_strides * stride) {
            each(&channel_factors::double_stride);
            stride *= 2;
        }
    }
    return sum;
}

} // namespace gr::rendezvous
