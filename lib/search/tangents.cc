// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/tangents.h"

#include "search/objective_function.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

//! The planes of a joint table, of the fast model and of a deadline, from the search's
//! own gradient.
class gradient_tangents final : public tangents
{
public:
    gradient_tangents(const channel_model& model, const objective& wanted)
        : d_function(model, wanted), d_objective(wanted)
    {
        d_best_r = wanted.slot_efficiency *
                   *std::max_element(model.r().begin(), model.r().end());
        for (std::size_t channel = 0; channel < model.channels(); channel++) {
            d_groups.push_back({ 1.0, { channel } });
        }
    }

    void make(const Eigen::ArrayXd& w, tangent& plane) override
    {
        // (1 - A)^T is convex only up to A = 1.
        const Eigen::ArrayXd at = w / std::max(1.0, w.sum());
        for (channel_group& group : d_groups) {
            group.weight = at[static_cast<Eigen::Index>(group.channels.front())];
        }
        const double value = d_function.evaluate(d_groups, d_gradient);
        plane.slopes = (-Eigen::ArrayXd::Map(d_gradient.data(), w.size())).max(0.0);
        if (d_objective.deadline == 0) {
            // A table's sums are of up to 8 million positive terms.
            constexpr double rounding = 1e-8;
            plane.merit = 1.0 / value;
            plane.base = 0.0;
            plane.slopes *= (1.0 + rounding) / (value * value);
            plane.curvature = 2.0 * d_best_r * value * Eigen::ArrayXd::Ones(w.size());
            return;
        }
        // The error of Cauchy's integral, in the value and in a slope, is absolute.
        const auto slots = static_cast<double>(d_objective.deadline);
        const double error = 1e-9 * value + 1e-13;
        plane.merit = -value + error * (1.0 + 2.0 * std::min(slots, 1e3)) +
                      1e-9 * plane.slopes.maxCoeff();
        plane.base = plane.merit - (plane.slopes * at).sum();
        plane.curvature = 3.0 * plane.slopes / std::max(value, least_miss) + d_best_r;
    }

    double cost() const override { return d_function.cost(d_groups); }

private:
    objective_function d_function;
    objective d_objective;
    double d_best_r = 0.0;
    channel_groups d_groups;
    std::vector<double> d_gradient;
};

} // namespace

std::unique_ptr<tangents>
make_tangents(const channel_model& model, const objective& wanted, double gap)
{
    const model_data& data = data_of(model);
    if (data.kind == dynamics::markov && wanted.deadline == 0) {
        return markov_ettr_tangents(data, wanted);
    }
    if (data.kind != dynamics::slow && data.kind != dynamics::fast) {
        return nullptr;
    }
    if (data.kind == dynamics::slow && wanted.deadline == 0 && data.table.empty()) {
        return slow_ettr_tangents(data, wanted, gap);
    }
    return std::make_unique<gradient_tangents>(model, wanted);
}

} // namespace gr::rendezvous
