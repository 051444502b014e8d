// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"
#include "search/objective_function.h"
#include "search/ranking.h"

#include <algorithm>
#include <functional>

namespace gr::rendezvous {
namespace {

// In the nanoseconds of objective::cost.
constexpr double quick_work = 1e9;
constexpr double most_work = 1e11;

//! The slow model's ETTR by the plain sum, which for a few channels beats the integral.
class joint_sum
{
public:
    static constexpr double most_terms = 256;

    explicit joint_sum(const model_data& model) : d_r(model.channels())
    {
        const std::size_t levels = model.r.size();
        const auto terms = static_cast<std::size_t>(std::pow(levels, model.channels()));
        for (std::size_t term = 0; term < terms; term++) {
            double probability = 1.0;
            for (std::size_t i = 0, rest = term; i < d_r.size(); i++, rest /= levels) {
                probability *= model.marginals[i][rest % levels];
            }
            for (std::size_t i = 0, rest = term; i < d_r.size() && probability > 0.0;
                 i++, rest /= levels) {
                d_r[i].push_back(model.r[rest % levels]);
            }
            if (probability > 0.0) {
                d_probs.push_back(probability);
            }
        }
        d_chances.resize(static_cast<Eigen::Index>(d_probs.size()));
    }

    double operator()(const channel_weights& weights)
    {
        using terms = Eigen::Map<const Eigen::ArrayXd>;
        d_chances.setZero();
        for (std::size_t i = 0; i < weights.size(); i++) {
            d_chances += weights[i] * terms(d_r[i].data(), d_chances.size());
        }
        return (terms(d_probs.data(), d_chances.size()) / d_chances).sum();
    }

private:
    matrix d_r; //!< [channel][term]
    std::vector<double> d_probs;
    Eigen::ArrayXd d_chances;
};

class grid_search
{
public:
    grid_search(const channel_model& model, double slot_efficiency)
        : d_function(model, { slot_efficiency }), d_weights(model.channels())
    {
        const model_data& data = data_of(model);
        const auto& classes = d_function.classes();
        d_sorted = std::equal(classes.begin() + 1, classes.end(), classes.begin());
        const auto n = static_cast<double>(model.channels());
        const double terms = std::pow(static_cast<double>(data.r.size()), n);
        if (data.kind == dynamics::slow && data.independent() &&
            terms <= joint_sum::most_terms) {
            d_ettr = joint_sum(data);
            d_cost = 20.0 + 0.5 * terms * n;
            return;
        }
        channel_groups apart;
        for (std::size_t i = 0; i < model.channels(); i++) {
            apart.push_back({ 1.0, { i } });
        }
        d_cost = 1000.0 + d_function.cost(apart);
        d_ettr = [this](const channel_weights& weights) {
            std::vector<double> unused;
            return d_function.evaluate(group_channels(d_function.classes(), weights),
                                       unused);
        };
    }

    double work(int steps) const
    {
        double points = 1.0;
        double orders = 1.0;
        for (std::size_t k = 1; k < d_weights.size(); k++) {
            points *= (steps + static_cast<double>(k)) / static_cast<double>(k);
            orders *= static_cast<double>(k + 1);
        }
        // Counting as if no two entries were equal is fair only on a fine grid.
        const bool fine =
            d_weights.size() * d_weights.size() <= static_cast<std::size_t>(steps);
        return d_cost * (d_sorted && fine ? 2.0 * points / orders : points);
    }

    //! Empty if no point has a finite ETTR.
    std::vector<double> best(int steps)
    {
        d_steps = steps;
        visit(0, steps, steps);
        for (double& weight : d_best) {
            weight = std::round(std::sqrt(weight) * steps) / steps;
        }
        return d_best;
    }

private:
    void visit(std::size_t channel, int left, int most)
    {
        if (channel == d_weights.size()) {
            if (const double ettr = d_ettr(d_weights); ettr < d_least) {
                d_least = ettr;
                d_best = d_weights;
            }
            return;
        }
        // Among equal channels, only falling sequences need be tried.
        const auto places = static_cast<int>(d_weights.size() - channel);
        const int least = d_sorted || places == 1 ? (left + places - 1) / places : 0;
        for (int share = std::min(left, most); share >= least; share--) {
            const double p = static_cast<double>(share) / d_steps;
            d_weights[channel] = p * p;
            visit(channel + 1, left - share, d_sorted ? share : d_steps);
        }
    }

    objective_function d_function;
    std::function<double(const channel_weights&)> d_ettr;
    double d_cost = 0.0;
    bool d_sorted = false;
    int d_steps = 0;
    channel_weights d_weights;
    channel_weights d_best;
    double d_least = infinity;
};

} // namespace

policy policy::grid(const channel_model& model, double step, double slot_efficiency)
{
    if (step != 0.0) {
        check_range("step", step, 1e-6, 0.5);
    }
    // Single selection is optimal here, and is on every grid.
    if (model.kind() == dynamics::fast) {
        return policy(single(model).p(), "grid");
    }
    grid_search search(model, slot_efficiency);
    int steps = 0;
    if (step == 0.0) {
        for (const int count : { 20, 50, 100, 200, 500, 1000 }) {
            steps = search.work(count) <= quick_work ? count : steps;
        }
    } else {
        steps = static_cast<int>(std::lround(1.0 / step));
    }
    if (steps == 0 || !(search.work(steps) <= most_work)) {
        reject("step",
               "a grid over " + std::to_string(model.channels()) +
                   " channels has too many points; use a larger step, or the optimal "
                   "policy");
    }
    const auto best = search.best(steps);
    return policy(best.empty() ? uniform(static_cast<std::int64_t>(model.channels())).p()
                               : best,
                  "grid");
}

} // namespace gr::rendezvous
