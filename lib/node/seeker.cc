// SPDX-License-Identifier: GPL-3.0-or-later
#include "node/seeker.h"

#include "slots/node_description.h"

namespace gr::rendezvous {

// A node that has no one peer takes its role by whether its id is odd, as 1 is.
seeker::seeker(const policy& hopping,
               const node_settings& settings,
               std::uint32_t peer_id)
    : d_settings(settings),
      d_layout(settings),
      d_policy(hopping),
      d_peer_id(peer_id),
      d_role((has_one_peer() ? settings.node_id < peer_id : settings.node_id % 2 == 1)
                 ? 0
                 : 1),
      d_hopper(peer_id == referee_id
                   ? hopper::at_place(hopping, settings, settings.node_id - 1)
                   : hopper(hopping, settings, d_role, settings.node_id < peer_id)),
      d_handshake(settings)
{
}

void seeker::go_to(const slot_plan& plan)
{
    while (!d_heard.empty() &&
           (plan.trial != d_trial || d_heard.back().slot >= plan.trial_slot)) {
        d_heard.pop_back();
    }
    d_trial = plan.trial;
    d_handshake.reset();
    d_linked_since.reset();
    d_next_heard = 0;
    d_fed = 0;
}

void seeker::feed_handshake(std::int64_t end)
{
    for (; seeks_link(d_settings) && d_fed < end; d_fed++) {
        const auto slot = static_cast<std::uint64_t>(d_fed);
        const bool heard =
            d_next_heard < d_heard.size() && d_heard[d_next_heard].slot == slot;
        d_handshake.close_slot(heard ? d_heard[d_next_heard++]
                                     : slot_result{ slot, 0, {} });
        if (!d_handshake.linked()) {
            d_linked_since.reset();
        } else if (!d_linked_since) {
            d_linked_since = slot;
        }
    }
}

// An algorithm that observes has not yet chosen that slot, and one with a state is not
// asked early without need. Their present channel stands in, as it does for an idle slot:
// an answer may then be lost, as any may be.
hop seeker::announced(const slot_plan& plan)
{
    const std::uint64_t slot = plan.trial_slot + d_settings.lead_slots + 1;
    if (d_hopper.has_random_access() ||
        (!d_hopper.observes() && seeks_link(d_settings))) {
        if (const hop later = d_hopper.at(plan.trial, slot); !later.is_idle()) {
            return later;
        }
    }
    return { plan.channel, d_hopper.mini_slot(plan.trial, slot) };
}

void seeker::fill(slot_plan& plan)
{
    if (plan.trial != d_trial || plan.slot != d_next_slot) {
        go_to(plan);
    }
    d_next_slot = plan.slot + 1;
    feed_handshake(static_cast<std::int64_t>(plan.trial_slot) - d_settings.lead_slots +
                   1);

    const hop now = d_hopper.at(plan.trial, plan.trial_slot);
    const auto wanted = d_handshake.action_at(plan.trial_slot);
    if (!wanted && now.is_idle()) {
        plan.deaf = { 0, plan.samples };
        return;
    }
    const handshake_slot action =
        wanted.value_or(handshake_slot{ now.channel, beacon_kind::search, {} });
    plan.channel = action.channel;
    if (!action.kind || (!wanted && !now.sends())) {
        return;
    }
    beacon_message message;
    message.kind = *action.kind;
    message.trial_tag = plan.trial_tag;
    message.by_air = d_settings.sync == trial_sync::air;
    // Other bits would make other samples, and near the modem's limit other trials, than
    // release 1.0 gives for the same seed.
    message.version = message.by_air ? protocol_version : 0;
    message.mini_slot = now.mini_slot;
    message.age = d_settings.goal == goal::discover ? age_code(plan.slot + 1) : 0;
    message.later = announced(plan);
    message.addressee = d_handshake.link().peer_id;
    message.link_channel = d_handshake.link().channel;
    add_beacon(plan,
               message,
               d_layout,
               action.beacon_start.value_or(d_layout.beacon_start(now.mini_slot)));
    if (!wanted && !now.listens()) {
        plan.deaf = { 0, plan.samples };
    }
}

std::optional<beacon_message> seeker::for_handshake(const slot_plan& plan,
                                                    beacon_message message) const
{
    // A node that still holds a link to this one invites it back.
    if (message.is_turn_for(plan.node_id) && d_peer_id == 0 && !d_handshake.linked() &&
        d_settings.goal == goal::hold) {
        message.kind = beacon_kind::confirm;
        message.addressee = plan.node_id;
        message.link_channel = message.channel;
    }
    if (message.channel != plan.channel ||
        (d_peer_id != 0 && ((has_one_peer() && message.sender != d_peer_id) ||
                            message.trial_tag != plan.trial_tag))) {
        return std::nullopt;
    }
    // The node must never be sent to a channel that it does not have.
    const bool usable = message.kind == beacon_kind::search
                            ? message.later.channel < d_policy.channels() &&
                                  message.mini_slot < d_settings.mini_slots &&
                                  message.by_air == (d_settings.sync == trial_sync::air)
                            : message.kind < beacon_kind::timing &&
                                  message.addressee == plan.node_id &&
                                  message.link_channel < d_policy.channels();
    return usable ? std::optional(message) : std::nullopt;
}

slot_report seeker::hear(const slot_plan& plan, const slot_result& result)
{
    slot_report report{ plan.node_id, {}, {}, false, false };
    const auto slot = static_cast<std::int64_t>(plan.trial_slot);
    const auto to_trial_time =
        static_cast<double>(slot * d_layout.samples() - plan.start_sample);
    slot_result heard{ plan.trial_slot, plan.channel, {} };
    for (const heard_beacon& beacon : result.beacons) {
        if (const auto message = for_handshake(plan, beacon.message)) {
            report.heard_on = plan.channel;
            report.snr_db =
                report.snr_db.value_or(std::round(10 * beacon.snr_db) / 10 + 0.0);
            report.confirmed |= message->kind == beacon_kind::confirm;
            heard.beacons.push_back({ *message, beacon.start_sample + to_trial_time });
            report.heard.push_back(message->sender);
        }
    }
    std::sort(report.heard.begin(), report.heard.end());
    report.heard.erase(std::unique(report.heard.begin(), report.heard.end()),
                       report.heard.end());
    if (plan.senses) {
        const bool was_idle =
            !plan.beacon && plan.deaf.end - plan.deaf.first == plan.samples;
        d_hopper.observe(plan.trial,
                         { plan.trial_slot,
                           was_idle ? algorithm::idle : plan.channel,
                           report.heard_on.has_value(),
                           result.busy,
                           { report.heard.begin(), report.heard.end() } });
    }
    if (report.heard_on && seeks_link(d_settings)) {
        d_heard.push_back(std::move(heard));
    }
    feed_handshake(slot + 1);
    // Only trials agreed over the air are ever taken up again, and a held link is
    // endless.
    if (d_settings.sync != trial_sync::air) {
        d_heard.clear();
        d_next_heard = 0;
    }
    report.linked_since = d_linked_since;
    return report;
}

std::optional<link_state> seeker::link() const
{
    return d_handshake.linked() ? std::optional(d_handshake.link()) : std::nullopt;
}

} // namespace gr::rendezvous
