// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/algorithm_host.h"

#include "hopping/protocol.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::rendezvous {

algorithm::~algorithm() = default;
batched_algorithm::~batched_algorithm() = default;

double algorithm::parameter(const std::string& name) const
{
    const auto& parameters = d_host->d_policy.info()->parameters;
    const auto found = parameters.find(name);
    if (found == parameters.end()) {
        reject(name, "is not one of the algorithm's parameters");
    }
    return found->second;
}

std::uint64_t algorithm::draw(std::uint64_t count) { return d_host->draw(count); }

void algorithm::draw(std::uint64_t count, std::int64_t* values, std::size_t size)
{
    d_host->draw(count, values, size);
}

std::uint64_t algorithm::draw_at(std::uint64_t key, std::uint64_t count)
{
    return d_host->draw_at(d_host->d_keyed, key, count);
}

std::uint64_t algorithm::shared_draw(std::uint64_t key, std::uint64_t count)
{
    if (!d_host->d_policy.info()->shares_draws) {
        reject("shares_draws", "must be set for an algorithm that calls shared_draw()");
    }
    return d_host->draw_at(d_host->d_shared, key, count);
}

void algorithm::set_period(std::uint64_t period, std::uint64_t lead_in)
{
    if ((period | lead_in) >> 60U != 0) {
        reject("period", "must be below 2^60");
    }
    d_host->d_period = period;
    d_host->d_lead_in = lead_in;
}

algorithm_host::algorithm_host(policy hopping, const node_settings& settings, int place)
    : d_policy(std::move(hopping)),
      d_place(place),
      d_available(d_policy.available()),
      d_view{ static_cast<std::int64_t>(d_policy.channels()),
              {},
              settings.node_id,
              place % 2,
              settings.lead_slots,
              0,
              d_policy.radios() },
      d_is_available(d_policy.channels()),
      d_stream(settings.seed, purpose::sequence, settings.node_id),
      d_keyed(d_stream),
      d_fillers(d_stream),
      d_shuffles(settings.seed, purpose::labels, settings.node_id),
      d_sets(settings.seed, purpose::channel_sets),
      d_shared(settings.seed, purpose::shared_draws)
{
    if (!d_policy.info()->make) {
        reject("policy",
               "only describes " + d_policy.name() +
                   ", and does not have its code; load the plug-in, and make the policy "
                   "from it");
    }
    check_enough_radios(d_policy);
    show_channels();
}

void algorithm_host::fix(std::vector<std::int64_t> available,
                         std::vector<std::int64_t> labels)
{
    d_is_fixed = true;
    d_available = std::move(available);
    d_labels = std::move(labels);
    show_channels();
}

void algorithm_host::show_channels()
{
    for (const std::int64_t label : d_view.available) {
        d_is_available[label] = 0;
    }
    d_view.available = d_available;
    d_channels.resize(d_labels.size());
    if (!d_labels.empty()) {
        for (std::int64_t& channel : d_view.available) {
            d_channels[d_labels[channel]] = channel;
            channel = d_labels[channel];
        }
        std::sort(d_view.available.begin(), d_view.available.end());
    }
    for (const std::int64_t label : d_view.available) {
        d_is_available[label] = 1;
    }
}

// All nodes shuffle alike. The common channels come first, and then each of a pair's own.
// A node of a network shuffles the rest by itself.
void algorithm_host::draw_available(const random_sets& sets)
{
    std::vector<std::int64_t>& order = d_available;
    order.resize(d_view.channels);
    std::iota(order.begin(), order.end(), 0);
    const std::int64_t used =
        sets.sizes[0] + (sets.independent ? 0 : sets.sizes[1] - sets.common);
    for (std::int64_t k = 0; k < used; k++) {
        const std::uint64_t bits = sets.independent && k >= sets.common
                                       ? d_shuffles.bits(d_view.trial, 2, k - sets.common)
                                       : d_sets.bits(d_view.trial, 0, k);
        std::swap(order[k], order[k + bits % (order.size() - k)]);
    }
    if (d_view.role == 1 && !sets.independent) {
        order.erase(order.begin() + sets.common, order.begin() + sets.sizes[0]);
    }
    order.resize(sets.sizes.at(d_view.role));
    std::sort(order.begin(), order.end());
}

void algorithm_host::start(std::uint64_t trial, std::vector<choice>* script)
{
    d_view.trial = trial;
    if (const auto& sets = d_policy.sets();
        !d_is_fixed && (sets || d_policy.private_labels())) {
        if (sets) {
            draw_available(*sets);
        }
        d_labels.resize(d_policy.private_labels() ? d_view.channels : 0);
        for (std::size_t k = 0; k < d_labels.size(); k++) {
            d_labels[k] = static_cast<std::int64_t>(k);
            std::swap(d_labels[k], d_labels[d_shuffles.bits(trial, 0, k) % (k + 1)]);
        }
        show_channels();
    }
    if (!d_algorithm) {
        d_algorithm = d_policy.info()->make();
        if (!d_algorithm) {
            reject("make", "returned no algorithm");
        }
        d_batched = dynamic_cast<batched_algorithm*>(d_algorithm.get());
        d_algorithm->d_host = this;
        d_algorithm->d_node = &d_view;
        d_algorithm->d_is_available = d_is_available.data();
        if (d_policy.is_protocol()) {
            d_protocol = static_cast<protocol_algorithm*>(d_algorithm.get());
            d_protocol->join(*this);
        }
    }
    d_draws = d_period = d_lead_in = 0;
    d_drawn_freely = false;
    d_script = script;
    d_sequence = choice{ 0, 1 };
    d_algorithm->start();
    if (d_policy.sets() || d_policy.private_labels()) {
        d_sequence.reset();
    }
    d_script = nullptr;
    if (script != nullptr) {
        script->resize(d_draws);
    }
}

std::uint64_t algorithm_host::draw(std::uint64_t count)
{
    if (count == 0) {
        reject("count", "must be at least 1");
    }
    if (d_script == nullptr) {
        d_drawn_freely |= count > 1;
        // The stream's first number is the phase.
        const std::uint64_t value = d_stream.bits(d_view.trial, 0, ++d_draws) % count;
        if (d_sequence && (d_sequence->count | count) >> 31U == 0) {
            d_sequence = choice{ d_sequence->value + value * d_sequence->count,
                                 d_sequence->count * count };
        } else {
            d_sequence.reset();
        }
        return value;
    }
    if (d_draws == d_script->size()) {
        d_script->push_back({ 0, count });
    }
    choice& made = (*d_script)[d_draws++];
    made = { made.value % count, count };
    return made.value;
}

void algorithm_host::draw(std::uint64_t count, std::int64_t* values, std::size_t size)
{
    constexpr std::uint64_t words = keyed_random::block_words;
    std::int64_t* const end = values + size;
    d_sequence.reset();
    while (values != end) {
        *values++ = static_cast<std::int64_t>(draw(count));
        if (d_script != nullptr || (d_draws + 1) % words != 0) {
            continue;
        }
        // Whole blocks, with a multiplication for each division. The quotient that it
        // gives is at most 1 too low.
        const std::uint64_t inverse = UINT64_MAX / count;
        const keyed_random stream = d_stream;
        const std::uint64_t trial = d_view.trial;
        std::uint64_t number = (d_draws + 1) / words;
        for (; static_cast<std::uint64_t>(end - values) >= words; number++) {
            for (const std::uint64_t bits : stream.block(trial, 0, number)) {
                const std::uint64_t quotient = multiply_wide(bits, inverse).high;
                const std::uint64_t rest = bits - quotient * count;
                *values++ = static_cast<std::int64_t>(std::min(rest, rest - count));
            }
        }
        d_draws = number * words - 1;
    }
}

std::uint64_t
algorithm_host::draw_at(keyed_random& source, std::uint64_t key, std::uint64_t count)
{
    if (count == 0) {
        reject("count", "must be at least 1");
    }
    d_drawn_freely |= count > 1;
    d_keyed_draws++;
    d_sequence.reset();
    return source.bits(d_view.trial, 1, key) % count;
}

bool algorithm_host::may_visit(std::int64_t channel) const
{
    const auto* choosy = dynamic_cast<const choosy_algorithm*>(d_algorithm.get());
    const std::int64_t label = label_of(channel);
    return has_label(label) && (choosy == nullptr || choosy->may_visit(label));
}

std::optional<double> algorithm_host::chance_of(std::int64_t channel) const
{
    const auto* choosy = dynamic_cast<const choosy_algorithm*>(d_algorithm.get());
    return choosy != nullptr ? choosy->chance_of(label_of(channel)) : std::nullopt;
}

// Each sweep through the period begins at a random slot, so any one phase is uniform.
std::uint64_t algorithm_host::listed_phase(std::uint64_t number, std::uint64_t shift)
{
    if (d_period == 0 || d_period >> 31U != 0) {
        return random_phase();
    }
    auto& [period, step] = d_stride;
    if (std::exchange(period, d_period) != d_period) {
        step = static_cast<std::uint64_t>(0.618 * static_cast<double>(period));
        while (std::gcd(step, period) != 1) {
            step++;
        }
    }
    const std::uint64_t first = d_shuffles.bits(number / period, 1, 0) % period;
    return d_lead_in + (first + shift + number % period * step) % period;
}

std::int64_t algorithm_host::translate(std::int64_t code) const
{
    const std::int64_t label = channel_of(code);
    if (label == algorithm::idle || label == algorithm::any) {
        return label == algorithm::idle ? label : code;
    }
    if (!has_label(label)) {
        throw std::runtime_error(d_policy.name() + " chose channel " +
                                 std::to_string(label) + ", which node " +
                                 std::to_string(d_view.node_id) + " does not have");
    }
    return d_labels.empty() ? code : code - label + d_channels[label];
}

} // namespace gr::rendezvous
