// SPDX-License-Identifier: GPL-3.0-or-later
#include "experiment/estimate.h"
#include "experiment/jam_choice.h"
#include "experiment/planning.h"
#include "search/ranking.h"

namespace gr::rendezvous {
namespace {

//! Compares blind policies by sampling, with the same draws for each and for any seed.
class contest
{
public:
    contest(const channel_model& model,
            const node_settings& settings,
            const emulator_settings& network,
            std::uint64_t deadline)
        : d_model(model),
          d_settings(settings),
          d_network(with_links(network)),
          d_deadline(deadline),
          d_best(policy::single(model))
    {
        d_settings.seed = d_network.seed = 0;
        d_settings.max_slots = node_settings().max_slots;
        d_settings.goal = goal::meet;
        d_network.states.clear();
        // As for two nodes, it is the best policy in aligned slots.
        d_network.slot_offset = d_network.clock_ppm = 0.0;
        d_network.random_offsets = false;
        d_network.jammed_channels.clear();
    }

    //! Returns its score. The first stays the best unless another is clearly better.
    double enter(const policy& rival)
    {
        const auto [entry, is_new] = d_scores.emplace(rival.p(), infinity);
        if (is_new) {
            const run_description run = with_jam_chosen(
                checked_run(d_model, rival, d_settings, d_network, {}, level::exact));
            const distribution_ptr formula = formula_for(run, d_model);
            const auto score_of = [this](const auto& ttr) {
                return d_deadline > 0 ? ttr.survival(d_deadline)
                                      : ttr.raw_moments().first;
            };
            const double score =
                formula ? score_of(*formula) : score_of(estimate_roughly(run));
            entry->second = std::isnan(score) ? infinity : score;
        }
        if (d_scores.size() == 1 || entry->second < 0.98 * d_scores.at(d_best.p())) {
            d_best = rival;
        }
        return entry->second;
    }

    policy best() const { return policy(d_best.p(), "optimal"); }

private:
    channel_model d_model;
    node_settings d_settings;
    emulator_settings d_network;
    std::uint64_t d_deadline;
    policy d_best;
    std::map<std::vector<double>, double> d_scores;
};

policy even_on(const std::vector<std::size_t>& order, std::size_t count)
{
    std::vector<double> p(order.size(), 0.0);
    for (std::size_t k = 0; k < count; k++) {
        p[order[k]] = 1.0 / static_cast<double>(count);
    }
    return policy(p);
}

//! By the number of nodes whose sets have each channel, and then in this order.
std::vector<std::size_t> most_shared_first(std::vector<std::size_t> order,
                                           const emulator_settings& network)
{
    std::vector<std::size_t> owners(order.size(), 0);
    for (std::size_t node = 0; node < network.sets.size(); node++) {
        // For their own meeting, the first two count for more than all the others.
        const bool is_timed = network.until == trial_end::pair && node < 2;
        for (const std::int64_t channel : network.sets[node]) {
            owners[channel] += is_timed ? network.sets.size() : 1;
        }
    }
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) {
        return owners[a] > owners[b];
    });
    return order;
}

} // namespace

// Without a formula, it starts from the nearest case that has one, and tries fewer and
// more channels for as long as that helps.
policy policy::optimal_in(const channel_model& model,
                          const node_settings& settings,
                          const emulator_settings& network,
                          const std::vector<policy>& rivals,
                          std::uint64_t deadline,
                          double min_p)
{
    check_emulator_settings(model, network);
    const progress_scope progress("searching for the best policy");
    const objective wanted =
        objective_in(model, settings, nearest_pair(network), deadline, min_p);
    const channel_model deciding = deciding_model(model, network);
    policy start = search_for(deciding, wanted, rivals);
    // The informed jammer goes by both nodes' models, even if only the first one's
    // decides.
    const bool is_pair =
        network.until == trial_end::pair ||
        (network.nodes == 2 &&
         (network.jammed == 0 || deciding.r().size() == model.r().size()) &&
         (network.until != trial_end::mutual || data_of(model).nodes.empty()));
    const bool has_capture = network.nodes > 2 && !network.capture.empty();
    if (is_pair && !has_moving_jammer(network) && !has_capture && network.sets.empty()) {
        return start;
    }
    contest all(model, settings, network, deadline);
    const double first = all.enter(start);
    const std::vector<std::size_t> order = best_first(deciding);
    const auto used = static_cast<std::size_t>(
        std::count_if(start.p().begin(), start.p().end(), [=](double p) {
            return p > min_p * (1.0 + 1e-9);
        }));
    for (const bool is_up : { false, true }) {
        double least = first;
        for (std::size_t count = used; is_up ? count < order.size() : count > 1;) {
            const std::size_t step = std::max<std::size_t>(count / 3, 1);
            count = is_up ? std::min(count + step, order.size()) : count - step;
            const double score = all.enter(floored(even_on(order, count), wanted));
            if (!(score < 1.03 * least)) {
                break;
            }
            least = std::min(least, score);
        }
    }
    const std::vector<std::size_t> shared = most_shared_first(order, network);
    for (std::size_t count = 1; !network.sets.empty() && count < shared.size();
         count += (count + 1) / 2) {
        all.enter(floored(even_on(shared, count), wanted));
    }
    all.enter(even_on(order, order.size()));
    all.enter(floored(policy::single(deciding), wanted));
    all.enter(floored(policy::single(model), wanted));
    for (const policy& rival : rivals) {
        all.enter(floored(rival, wanted));
    }
    return all.best();
}

} // namespace gr::rendezvous
