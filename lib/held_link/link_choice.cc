// SPDX-License-Identifier: GPL-3.0-or-later
#include "held_link/link_choice.h"

#include <cmath>

namespace gr::rendezvous {
namespace {

constexpr double slots_per_turn = 3.0;
//! A channel does badly below this share of what is expected elsewhere.
constexpr double tolerated_share = 0.6;
constexpr double turns_in_mean = 16.0;
// The handshake, and then the timing that data needs.
constexpr double leads_to_link = 3.0;
constexpr double leads_to_data = 4.0;
constexpr double costs_remembered = 200.0;

} // namespace

bool link_choice::shuns(std::uint32_t channel) const
{
    const auto left = d_left.find(channel);
    return d_is_patient && (!d_link || d_is_leaving) && left != d_left.end() &&
           left->second.worth <= d_to_beat;
}

bool link_choice::admits(const beacon_message& message) const
{
    const auto wanted = d_settings.peer_id != 0 ? d_settings.peer_id : d_peer_id;
    const bool proposes =
        message.kind == beacon_kind::answer || message.kind == beacon_kind::confirm;
    return (wanted == 0 || message.sender == wanted) &&
           !(d_is_patient && message.sender == d_shunned_node) &&
           !shuns(proposes ? message.link_channel : message.channel);
}

void link_choice::hear(const beacon_message& message)
{
    d_heard_other |= d_link && message.kind == beacon_kind::search &&
                     message.sender != d_link->peer_id;
}

// On good channels, of those that might be better than the present one.
double link_choice::ettr(const std::vector<double>& p, double to_beat) const
{
    double chance = 0.0;
    for (std::uint32_t channel = 0; channel < p.size(); channel++) {
        const auto left = d_left.find(channel);
        if ((!d_link || channel != d_link->channel) &&
            (left == d_left.end() || left->second.worth > to_beat)) {
            chance += p[channel] * p[channel];
        }
    }
    return chance > 0.0 ? 1.0 / (chance * d_settings.slot_efficiency()) : HUGE_VAL;
}

double link_choice::expected_elsewhere(const std::vector<double>& p) const
{
    double untried = 1.0;
    for (const auto& [channel, left] : d_left) {
        untried += left.worth;
    }
    untried /= static_cast<double>(1 + d_left.size());
    double best = 0.0;
    for (std::uint32_t channel = 0; channel < p.size(); channel++) {
        if (channel != d_link.value().channel && p[channel] > 0.0) {
            const auto left = d_left.find(channel);
            best = std::max(best, left == d_left.end() ? untried : left->second.worth);
        }
    }
    return best;
}

void link_choice::follow(const std::optional<link_state>& link,
                         const std::vector<double>& p)
{
    d_slot++;
    for (auto left = d_left.begin(); left != d_left.end();) {
        left = left->second.until < d_slot ? d_left.erase(left) : std::next(left);
    }
    const auto lasted = static_cast<double>(d_slot - d_changed_at);
    if (link.has_value() != d_link.has_value()) {
        if (link && d_changed_at > 0) {
            d_search_slots = (d_search_slots.value_or(lasted) + lasted) / 2;
        }
        d_shunned_node = link ? 0 : d_shunned_node;
        d_changed_at = d_slot;
        d_is_patient = true;
        d_is_leaving = d_heard_other = false;
        d_loss = 0.0;
        d_worth = 1.0;
        d_wasted_slots = 0;
    } else if (!link && d_is_patient) {
        // The peer may hold the old channel until it finds the link lost.
        const double search = ettr(p, d_to_beat);
        d_is_patient = std::isfinite(search) &&
                       lasted < 8 * (search + leads_to_link * d_settings.lead_slots) +
                                    2.0 * d_settings.link_timeout_slots();
    }
    d_link = link;
}

bool link_choice::does_badly(const link_use& use, const std::vector<double>& p)
{
    if (use.turns == 0.0) {
        return false;
    }
    d_worth +=
        (use.worth / use.turns - d_worth) * -std::expm1(-use.turns / turns_in_mean);
    if (d_loss == 0.0 && use.worth >= tolerated_share * use.turns) {
        return false;
    }
    const double fair = tolerated_share * expected_elsewhere(p);
    d_loss = std::max(0.0, d_loss + slots_per_turn * (fair * use.turns - use.worth));
    const double to_beat = d_worth / tolerated_share;
    const auto lead = static_cast<double>(d_settings.lead_slots);
    const double cost =
        std::max(ettr(p, to_beat) + leads_to_link * lead, d_search_slots.value_or(0.0)) +
        leads_to_data * lead;
    // With few turns, a short run of bad luck would be enough.
    if (!(d_loss > fair * std::max(cost, 2 * turns_in_mean * slots_per_turn))) {
        return false;
    }
    d_to_beat = to_beat;
    d_left[d_link.value().channel] = { d_worth,
                                       d_slot + std::llround(costs_remembered * cost) };
    return true;
}

bool link_choice::should_leave(const std::optional<link_state>& link,
                               const link_use& use,
                               const std::vector<double>& p)
{
    follow(link, p);
    d_peer_id = use.peer_id;
    if (!link || d_is_leaving) {
        return false;
    }
    d_wasted_slots = use.is_wasted ? d_wasted_slots + 1 : 0;
    // By then two modems have had several chances to greet each other.
    const bool yields =
        d_heard_other && d_wasted_slots > 100 + 10 * d_settings.lead_slots;
    if (yields || (d_peer_id != 0 && d_peer_id != link->peer_id)) {
        d_shunned_node = link->peer_id;
        return d_is_leaving = true;
    }
    return d_is_leaving = does_badly(use, p);
}

} // namespace gr::rendezvous
