// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/descent.h"

#include <nlopt.h>
#include <algorithm>

namespace gr::rendezvous {
namespace {

//! The variables are the logarithms of each group's share, before normalisation.
struct problem {
    objective_function& ettr;
    channel_groups groups; //!< those that have only min_p come last
    std::size_t variables;
    std::vector<double> best_p = {}; //!< of each group
    double best = infinity;
    int evaluations = 0;
    double sharpness = 0.0; //!< against a jammer

    objective_function::worst_case evaluate(std::vector<double>& gradient)
    {
        if (ettr.jammed() > 0) {
            return ettr.evaluate_jammed(groups, sharpness, gradient);
        }
        const double value = std::max(ettr.evaluate(groups, gradient), least_miss);
        return { value, value };
    }

    double log_ettr(const double* x, double* slopes)
    {
        evaluations++;
        const double floor = ettr.min_p();
        const double free =
            std::max(0.0, 1.0 - floor * static_cast<double>(ettr.classes().size()));
        std::vector<double> p(variables);
        double sum = 0.0;
        for (std::size_t g = 0; g < p.size(); g++) {
            p[g] = std::exp(x[g]);
            sum += p[g] * static_cast<double>(groups[g].channels.size());
        }
        for (std::size_t g = 0; g < p.size(); g++) {
            p[g] /= sum;
            groups[g].weight = ettr.crowd().weight(floor + free * p[g]);
        }
        std::vector<double> gradient;
        const auto [exact, value] = evaluate(gradient);
        if (exact < best) {
            best = exact;
            best_p = p;
        }

        double total = 0.0;
        for (std::size_t g = 0; g < p.size(); g++) {
            const double rise = ettr.crowd().slope(floor + free * p[g]) * (free * p[g]);
            gradient[g] = std::isfinite(value) && value > least_miss
                              ? rise * gradient[g] / value
                              : 0.0;
            total += gradient[g];
        }
        for (std::size_t g = 0; slopes != nullptr && g < p.size(); g++) {
            slopes[g] = gradient[g] -
                        total * p[g] * static_cast<double>(groups[g].channels.size());
        }
        return std::isfinite(value) ? std::log(value) : 1e3;
    }
};

void minimise(problem& search, std::vector<double>& x, double tolerance, int evaluations)
{
    const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimiser(
        nlopt_create(NLOPT_LD_LBFGS, x.size()), nlopt_destroy);
    nlopt_set_min_objective(
        optimiser.get(),
        [](unsigned /*size*/, const double* at, double* slopes, void* data) {
            return static_cast<problem*>(data)->log_ettr(at, slopes);
        },
        &search);
    nlopt_set_lower_bounds1(optimiser.get(), -30.0);
    nlopt_set_upper_bounds1(optimiser.get(), 10.0);
    nlopt_set_vector_storage(optimiser.get(), 12);
    nlopt_set_ftol_abs(optimiser.get(), tolerance);
    nlopt_set_maxeval(optimiser.get(), evaluations);
    // However it ends, the best point that it saw is a valid policy.
    double value = 0.0;
    nlopt_optimize(optimiser.get(), x.data(), &value);
}

} // namespace

candidate descent::from(const std::vector<double>& start, double tolerance)
{
    constexpr double typical_evaluations = 60.0;
    constexpr double most_evaluations = 400.0;

    problem search{ d_function, group_channels(d_function.classes(), start), 0 };
    search.variables = search.groups.size();
    if (const double floor = d_function.min_p(); floor > 0.0) {
        channel_weights unused(start.size());
        std::transform(start.begin(), start.end(), unused.begin(), [&](double share) {
            return share > 0.0 ? 0.0 : d_function.crowd().weight(floor);
        });
        for (channel_group& group : group_channels(d_function.classes(), unused)) {
            search.groups.push_back(std::move(group));
        }
    }
    const std::size_t jams =
        d_function.jammed() > 0 ? d_function.jam_count(search.groups) : 1;
    const double cost = d_function.cost(search.groups) * static_cast<double>(jams);
    if (search.variables == 0 || cost * typical_evaluations > d_budget) {
        return {};
    }
    const double largest = *std::max_element(start.begin(), start.end());
    std::vector<double> x;
    for (std::size_t g = 0; g < search.variables; g++) {
        x.push_back(std::max(std::log(search.groups[g].weight / largest), -30.0));
    }
    for (const double sharpness : { 30.0, 1e3, 3e4, 1e6 }) {
        search.sharpness = sharpness;
        if (x.size() == 1) {
            search.log_ettr(x.data(), nullptr);
        } else {
            minimise(search,
                     x,
                     tolerance,
                     static_cast<int>(std::min(most_evaluations, d_budget / cost)));
        }
        // The smoothing is worth no more than the tolerance.
        if (jams == 1 || x.size() == 1 || sharpness * sharpness * tolerance > 1e-2) {
            break;
        }
    }
    d_budget -= cost * search.evaluations;

    candidate result{ std::vector<double>(start.size(), 0.0), search.best };
    for (std::size_t g = 0; g < search.best_p.size(); g++) {
        for (const std::size_t channel : search.groups[g].channels) {
            result.p[channel] = search.best_p[g];
        }
    }
    return result;
}

} // namespace gr::rendezvous
