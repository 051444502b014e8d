// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/symmetry.h"
#include "model/checks.h"
#include "search/box_solver.h"
#include "search/crowd_solver.h"
#include "search/product_bound.h"
#include "search/ranking.h"

#include <gnuradio/rendezvous/bounds.h>
#include <gnuradio/rendezvous/proof.h>
#include <atomic>
#include <future>

namespace gr::rendezvous {

//! Branch and bound, on the boxes with the highest bounds first.
class optimum_proof::impl
{
public:
    impl(const channel_model& model,
         const policy& start,
         double gap,
         const objective& wanted)
        : best(start),
          d_model(model),
          d_objective(wanted),
          d_gap(gap),
          d_order(order_channels(model, wanted.is_plain()))
    {
        check_range("gap", gap, 1e-7, 1e3);
        check_objective(model, wanted);
        value = score(model, wanted, start);
        if (*std::min_element(start.p().begin(), start.p().end()) <
            wanted.min_p * (1.0 - 1e-9)) {
            reject("min_p",
                   "is above one of the probabilities of the starting policy; lower it, "
                   "or start from another policy");
        }
        d_closed = merit(simple_bound());
        const bool is_known = has_known_optimum(model, wanted);
        const channel_model ordered = model.restricted_to(d_order.channels);
        if (is_known && wanted.jammed > 0) {
            best = best_of(model,
                           wanted,
                           { start, fast_optimum(model, wanted.jammed) },
                           start.name());
            value = score(model, wanted, best);
        }
        for (unsigned k = 0; k < std::clamp(std::thread::hardware_concurrency(), 1U, 16U);
             k++) {
            auto planes = is_known ? nullptr : make_tangents(ordered, wanted, gap);
            if (planes && wanted.is_plain()) {
                d_solvers.push_back(
                    std::make_unique<box_solver>(std::move(planes), d_order.follows));
            } else if (planes) {
                d_solvers.push_back(std::make_unique<crowd_solver>(
                    std::move(planes), ordered, d_order.follows, wanted));
            }
        }
        if (!d_solvers.empty() && std::isfinite(value) && value > 1e3 * least_miss) {
            open_root();
        }
    }

    double lower_bound() const
    {
        const double most =
            std::max(d_closed, d_open.empty() ? -infinity : d_open.front().bound);
        return std::min(value,
                        d_objective.deadline == 0 ? 1.0 / most : std::max(-most, 0.0));
    }

    bool refine(double work)
    {
        for (double done = 0.0; done < work && can_go_on();) {
            done += solve_round();
        }
        return can_go_on();
    }

    policy best;
    double value = 0.0;

private:
    double merit(double of_value) const
    {
        return d_objective.deadline == 0 ? 1.0 / of_value : -of_value;
    }

    // Where the planes fall short of the true value, a gap can be closed only against
    // their own best estimate.
    double target() const
    {
        const auto raised = [this](double level, double gap) {
            return d_objective.deadline == 0 ? level * (1.0 + gap) : level / (1.0 + gap);
        };
        const double noise = d_objective.deadline == 0 ? 0.0 : 1e-12;
        return std::max(raised(merit(value), d_gap * (1.0 - 1e-6)),
                        raised(d_estimate, d_gap / 2) + noise);
    }

    //! That of the best policy in the fast model, where that is a bound; and the product
    //! bound, for chains that may have no close planes.
    double simple_bound() const
    {
        const channel_model fast = d_model.with_dynamics(dynamics::fast);
        const bool holds = positively_correlated(data_of(d_model));
        // A crowd only adds to the ETTR, and so does min_p.
        objective alone = d_objective;
        alone.crowd = {};
        alone.min_p = alone.jammed > 0 ? 0.0 : alone.min_p;
        double least =
            holds ? score(fast, alone, floored(fast_optimum(fast, alone.jammed), alone))
                  : 0.0;
        if (d_model.kind() == dynamics::markov && (d_objective.deadline > 0 || !holds)) {
            least = std::max(least, product_bound(data_of(d_model), alone));
        }
        if (d_objective.deadline > 0) {
            return least > least_miss ? least : 0.0;
        }
        // In the slow model uniform hopping has an infinite ETTR only if all do.
        if (std::isinf(value) &&
            std::isinf(
                score(d_model,
                      d_objective,
                      policy::uniform(static_cast<std::int64_t>(d_model.channels()))))) {
            return infinity;
        }
        return std::max(least, bounds(d_model, d_objective.slot_efficiency).lower);
    }

    void open_root()
    {
        const auto n = static_cast<Eigen::Index>(d_model.channels());
        box root{ Eigen::ArrayXd::Constant(n, d_objective.min_p),
                  Eigen::ArrayXd::Ones(n),
                  Eigen::ArrayXd(n),
                  d_closed };
        for (Eigen::Index k = 0; k < n; k++) {
            root.p[k] = best.p()[d_order.channels[k]];
        }
        d_estimate = d_objective.jammed > 0
                         ? merit(value)
                         : std::max(merit(value), d_solvers.front()->merit_at(root.p));
        if (tighten(root, d_order.follows)) {
            d_open.push_back(std::move(root));
            d_closed = -infinity;
        }
    }

    bool can_go_on() const
    {
        constexpr std::size_t most_bytes = 1U << 30U;
        return !d_open.empty() && d_open.front().bound > target() &&
               d_open.size() * (24 * d_model.channels() + 128) < most_bytes;
    }

    //! The rounds are the same for any number of threads. Returns the work done.
    double solve_round()
    {
        const auto by_bound = [](const box& a, const box& b) {
            return a.bound < b.bound;
        };
        const double cost = d_solvers.front()->cost();
        const double level = target();
        const auto size =
            std::min(d_open.size() / 8 + 1, static_cast<std::size_t>(1e6 / cost) + 2);
        std::vector<box> taken;
        for (; taken.size() < size && !d_open.empty() && d_open.front().bound > level;
             d_open.pop_back()) {
            std::pop_heap(d_open.begin(), d_open.end(), by_bound);
            taken.push_back(std::move(d_open.back()));
        }
        std::vector<box_outcome> outcomes(taken.size());
        std::atomic<std::size_t> next{ 0 };
        const auto work = [&](box_step& solver) {
            for (std::size_t k = next++; k < taken.size(); k = next++) {
                outcomes[k] = solver.solve(std::move(taken[k]), level, d_estimate);
            }
        };
        std::vector<std::future<void>> helpers;
        for (std::size_t k = 1;
             k < d_solvers.size() &&
             static_cast<double>(taken.size()) * cost > 1e5 * static_cast<double>(k);
             k++) {
            helpers.push_back(
                std::async(std::launch::async, work, std::ref(*d_solvers[k])));
        }
        work(*d_solvers.front());
        for (auto& helper : helpers) {
            helper.get();
        }

        double planes = 0.0;
        for (box_outcome& outcome : outcomes) {
            planes += outcome.planes;
            d_closed = std::max(d_closed, outcome.closed);
            for (box& part : outcome.parts) {
                d_open.push_back(std::move(part));
                std::push_heap(d_open.begin(), d_open.end(), by_bound);
            }
        }
        consider(*std::max_element(
            outcomes.begin(), outcomes.end(), [](const auto& a, const auto& b) {
                return a.merit < b.merit;
            }));
        return planes * cost;
    }

    void consider(const box_outcome& found)
    {
        if (!(found.merit >
              std::max(d_estimate, d_tried) + d_gap / 20 * std::abs(d_estimate))) {
            return;
        }
        d_estimate = d_tried = found.merit;
        std::vector<double> p(d_model.channels());
        for (std::size_t k = 0; k < p.size(); k++) {
            p[d_order.channels[k]] = found.p[static_cast<Eigen::Index>(k)];
        }
        const policy rival = polished(d_model, d_objective, policy(p, best.name()));
        if (const double its = score(d_model, d_objective, rival); its < value) {
            best = rival;
            value = its;
        }
        // That merit was against one jam, which need not have been the worst.
        d_estimate = d_objective.jammed > 0 ? merit(value) : d_estimate;
    }

    channel_model d_model;
    objective d_objective;
    double d_gap;
    channel_order d_order;
    std::vector<std::unique_ptr<box_step>> d_solvers;
    std::vector<box> d_open; //!< a heap
    double d_closed = 0.0;   //!< no merit outside the open boxes is above this
    double d_estimate = -infinity;
    double d_tried = -infinity; //!< the best merit from which a local search was made
};

optimum_proof::optimum_proof(const channel_model& model,
                             const policy& start,
                             double gap,
                             double slot_efficiency,
                             std::uint64_t deadline,
                             double min_p)
    : d_impl(std::make_unique<impl>(
          model, start, gap, objective{ slot_efficiency, deadline, min_p }))
{
}

optimum_proof::optimum_proof(const channel_model& model,
                             const policy& start,
                             double gap,
                             const node_settings& settings,
                             const emulator_settings& network,
                             std::uint64_t deadline,
                             double min_p)
    : d_impl(std::make_unique<impl>(
          model, start, gap, objective_in(model, settings, network, deadline, min_p)))
{
}

optimum_proof::~optimum_proof() = default;

bool optimum_proof::refine(double seconds) { return d_impl->refine(1e9 * seconds); }

const policy& optimum_proof::best() const { return d_impl->best; }

double optimum_proof::value() const { return d_impl->value; }

double optimum_proof::lower_bound() const { return d_impl->lower_bound(); }

double optimum_proof::gap() const
{
    return value() == lower_bound() ? 0.0 : value() / lower_bound() - 1.0;
}

} // namespace gr::rendezvous
