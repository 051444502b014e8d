// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/list_viterbi.h"

#include <bitset>
#include <cmath>

namespace gr::rendezvous {
namespace {

constexpr float unreachable = 1e30F;

unsigned bit_at(const list_viterbi::frame& bits, int step)
{
    return step < 0 ? 0U : (bits[step / 8] >> static_cast<unsigned>(step % 8)) & 1U;
}

} // namespace

void list_viterbi::start(const symbol_block& soft, std::size_t length)
{
    // Both polynomials tap the newest bit and the oldest, so the four branches between
    // two pairs of states have one metric, with either sign.
    constexpr std::size_t pairs = states / 2;
    static const auto signs = [] {
        std::array<std::array<float, pairs>, 2> table{};
        for (std::size_t j = 0; j < table.size(); j++) {
            for (std::size_t k = 0; k < pairs; k++) {
                const std::bitset<tail_bits> tapped(2 * k & code_polynomials[j]);
                table[j][k] = tapped.count() % 2 == 1 ? 1.0F : -1.0F;
            }
        }
        return table;
    }();

    std::array<float, states> metrics{};
    std::fill(metrics.begin() + 1, metrics.end(), -unreachable);
    for (std::size_t step = 0; step < d_margins.size(); step++) {
        const std::array<float, states> before = metrics;
        for (std::size_t k = 0; k < pairs; k++) {
            const float branch =
                signs[0][k] * soft[2 * step] + signs[1][k] * soft[2 * step + 1];
            const float low = before[k];
            const float high = before[k + pairs];
            metrics[2 * k] = std::max(low + branch, high - branch);
            metrics[2 * k + 1] = std::max(low - branch, high + branch);
            d_margins[step][2 * k] = high - low - 2 * branch;
            d_margins[step][2 * k + 1] = high - low + 2 * branch;
        }
    }
    d_length = length;
    d_listed.clear();
    d_detours = {};
    d_least_losses = {};
}

std::optional<list_viterbi::frame> list_viterbi::next()
{
    frame bits{};
    if (d_listed.empty()) {
        trace_back(bits, steps - 1, 0, 0.0F);
    } else if (d_listed.size() < d_length && !d_detours.empty()) {
        const detour taken = d_detours.top();
        d_detours.pop();
        bits = d_listed[taken.parent];
        unsigned state = 0;
        for (int step = taken.step - tail_bits + 1; step <= taken.step; step++) {
            state = state << 1U | bit_at(bits, step);
        }
        const unsigned loser = d_margins[taken.step][state] > 0.0F ? 0U : states / 2;
        trace_back(bits, taken.step - 1, loser | state >> 1U, taken.loss);
    } else {
        return std::nullopt;
    }
    return d_listed.emplace_back(bits);
}

void list_viterbi::trace_back(frame& bits, int step, unsigned state, float loss)
{
    float limit =
        d_least_losses.size() < d_length ? unreachable / 2 : d_least_losses.top();
    for (; step >= 0; step--) {
        const auto place = static_cast<unsigned>(step % 8);
        bits[step / 8] = (bits[step / 8] & ~(1U << place)) | (state & 1U) << place;
        const float margin = d_margins[step][state];
        if (loss + std::abs(margin) < limit) {
            offer({ loss + std::abs(margin), d_listed.size(), step });
            limit = d_least_losses.size() < d_length ? limit : d_least_losses.top();
        }
        state = (margin > 0.0F ? states / 2 : 0U) | state >> 1U;
    }
}

void list_viterbi::offer(const detour& candidate)
{
    d_detours.push(candidate);
    if (d_least_losses.size() == d_length) {
        d_least_losses.pop();
    }
    d_least_losses.push(candidate.loss);
}

} // namespace gr::rendezvous
