// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/node_controller.h"

#include <algorithm>
#include <atomic>
#include <random>
#include <utility>

namespace gr::rendezvous {

node_settings with_node_id(node_settings settings)
{
    settings.validate();
    if (settings.node_id == 0) {
        // Counting from a random start keeps ids distinct within a process for certain,
        // and between hosts with all but one chance in 16 million.
        static std::atomic<std::uint64_t> next{ std::random_device()() };
        settings.node_id = static_cast<std::int64_t>(next++ % max_node_id) + 1;
    }
    return settings;
}

node_controller::node_controller(const policy& hopping, const node_settings& settings)
    : d_settings(settings),
      d_layout(settings),
      d_policy(hopping),
      d_hopper(hopping, settings),
      d_handshake(settings),
      d_book(settings)
{
}

void node_controller::set_peer(std::uint32_t node_id)
{
    d_peer_id = node_id;
    d_hopper = hopper(d_policy, d_settings, d_settings.node_id < node_id);
}

void node_controller::restart(const std::optional<policy>& hopping)
{
    d_restart = true;
    if (hopping) {
        d_next_policy = hopping;
    }
}

slot_plan node_controller::plan()
{
    slot_plan plan = blank_plan(d_settings, d_planned++);
    plan.trial = d_book.trial();
    plan.trial_slot = plan.slot - d_book.first_slot();
    plan.lockstep_slots = d_peer_id != 0 ? d_settings.lead_slots : 0;
    plan.samples = d_layout.samples();
    plan.start_sample = static_cast<std::int64_t>(plan.slot) * plan.samples;

    const hop now = d_hopper.at(plan.trial, plan.trial_slot);
    const auto wish = d_handshake.wish(plan.slot);
    if (!wish && now.is_idle()) {
        plan.deaf = { 0, plan.samples };
        return plan;
    }
    const handshake_slot action =
        wish.value_or(handshake_slot{ now.channel, beacon_kind::search, {} });
    plan.channel = action.channel;
    if (action.kind) {
        beacon_message message;
        message.kind = *action.kind;
        message.mini_slot = now.mini_slot;
        message.later =
            d_hopper.at(plan.trial, plan.trial_slot + d_settings.lead_slots + 1);
        if (message.later.is_idle()) {
            message.later.channel = plan.channel; // an answer will be lost, as any may be
        }
        message.addressee = d_handshake.link().peer_id;
        message.link_channel = d_handshake.link().channel;
        add_beacon(plan,
                   message,
                   d_layout,
                   action.beacon_start.value_or(d_layout.beacon_start(now.mini_slot)));
    }
    return plan;
}

bool node_controller::concerns_us(const beacon_message& message) const
{
    if (d_peer_id != 0 &&
        (message.sender != d_peer_id || message.trial_tag != trial_tag(d_book.trial()))) {
        return false;
    }
    // The node must never be sent to a channel that it does not have.
    if (message.kind == beacon_kind::search) {
        return message.later.channel < d_policy.channels() &&
               message.mini_slot < d_settings.mini_slots;
    }
    return message.kind != beacon_kind::timing &&
           message.addressee == d_settings.node_id &&
           message.link_channel < d_policy.channels();
}

slot_report node_controller::hear(slot_result result)
{
    d_report = { static_cast<std::uint32_t>(d_settings.node_id),
                 {},
                 false,
                 std::exchange(d_restart, false) };
    if (d_next_policy) {
        d_policy = *std::exchange(d_next_policy, std::nullopt);
        set_peer(d_peer_id);
    }
    if (result.slot >= d_book.first_slot()) {
        auto& beacons = result.beacons;
        beacons.erase(std::remove_if(beacons.begin(),
                                     beacons.end(),
                                     [&](auto& b) {
                                         return b.message.channel != result.channel ||
                                                !concerns_us(b.message);
                                     }),
                      beacons.end());
        if (!beacons.empty()) {
            d_report.heard_on = beacons.front().message.channel;
        }
        if (d_settings.goal != goal::meet) {
            d_handshake.close_slot(result);
            d_report.linked = d_handshake.linked();
        }
    }
    return d_report;
}

std::optional<trial_record> node_controller::close(const std::optional<slot_report>& peer)
{
    std::vector<slot_report> reports{ d_report };
    if (peer) {
        reports.insert(peer->node_id < d_report.node_id ? reports.begin() : reports.end(),
                       *peer);
    }
    const std::uint64_t trial = d_book.trial();
    auto record = d_book.close_slot(d_closed++, reports);
    if (d_book.trial() != trial) {
        d_handshake.reset();
    }
    return record;
}

std::optional<link_state> node_controller::link() const
{
    return d_handshake.linked() ? std::optional(d_handshake.link()) : std::nullopt;
}

} // namespace gr::rendezvous
