// SPDX-License-Identifier: GPL-3.0-or-later
#include "node/node_controller.h"

#include "agreement/air_agreement.h"
#include "agreement/roll_call.h"
#include "agreement/wire_agreement.h"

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

node_controller::node_controller(const policy& hopping,
                                 const node_settings& settings,
                                 std::shared_ptr<air_terms> terms)
    : d_settings(settings),
      d_terms(std::move(terms)),
      d_seeker(hopping, settings, 0),
      d_choice(settings),
      d_neighbours(settings.max_slots)
{
    if (!d_terms->to_tell.empty()) {
        d_agreement = std::make_unique<roll_call>(settings, hopping.channels(), *d_terms);
    } else if (settings.sync == trial_sync::air) {
        d_agreement = std::make_unique<air_agreement>(settings, hopping, *d_terms);
    } else {
        set_peer(0);
    }
}

void node_controller::set_peer(std::uint32_t node_id)
{
    d_agreement = std::make_unique<wire_agreement>(d_settings, node_id);
}

void node_controller::restart(const std::optional<policy>& hopping)
{
    d_restart = true;
    if (hopping) {
        d_next_policy = hopping;
    }
}

void node_controller::finish_trial()
{
    if (const auto outcome = std::exchange(d_outcome, {})) {
        d_seeker.finish(*outcome);
    }
}

slot_plan node_controller::plan()
{
    finish_trial();
    if (d_seeker.peer_id() != d_agreement->peer_id()) {
        d_seeker = seeker(hopping(), d_settings, d_agreement->peer_id());
    }
    slot_plan plan = blank_plan(d_settings, d_planned++);
    d_seeker.describe(plan);
    d_agreement->place(plan);
    if (plan.in_trial) {
        d_seeker.fill(plan);
    }
    // A turn may run on into the next slot, even if its link has ended by then.
    if ((d_seeker.is_searching() && d_choice.shuns(plan.channel)) ||
        plan.start_sample + plan.beacon_start < d_turn_ends) {
        plan.beacon.reset();
    }
    if (d_turns) {
        plan.linked_to = d_turns->link().peer_id;
        if (!plan.beacon && d_seeker.link()) {
            d_turns->fill(plan);
            check_answers(plan);
            if (plan.beacon) {
                d_turn_ends =
                    plan.start_sample + plan.beacon_start + plan.burst_samples();
            }
        }
    }
    auto data = std::exchange(plan.data, {});
    d_open.push_back(plan);
    plan.data = std::move(data);
    return plan;
}

slot_report node_controller::hear(slot_result result)
{
    const slot_plan& plan = d_open.at(d_heard.size());
    if (result.meant_for != 0) {
        throw std::runtime_error("rx: node " + std::to_string(plan.node_id) +
                                 " receives the stream of node " +
                                 std::to_string(result.meant_for) + crossed_wires_advice);
    }
    if (result.spoiled && d_settings.sync == trial_sync::air) {
        note({ result.spoiled, { plan.start_sample, plan.start_sample + plan.samples } });
    }
    auto& beacons = result.beacons;
    const auto is_refused = [&](auto& beacon) {
        return !d_choice.admits(beacon.message);
    };
    beacons.erase(std::remove_if(beacons.begin(), beacons.end(), is_refused),
                  beacons.end());
    for (const heard_beacon& beacon : beacons) {
        check_protocol(beacon.message);
        d_choice.hear(beacon.message);
        d_heard_turn |= beacon.message.is_turn_for(plan.node_id);
    }
    if (d_settings.goal == goal::discover) {
        d_neighbours.hear(plan, result);
    }
    slot_report report{ plan.node_id, {}, {}, false, false };
    if (d_agreement->counts(plan)) {
        report = d_seeker.hear(plan, result);
    }
    if (d_turns) {
        d_turns->hear(plan, result);
        // It holds through a new handshake with a peer that has restarted, unless that
        // fails.
        d_restart |= d_turns->is_lost() || d_seeker.is_searching();
    }
    report.spoiled = result.spoiled;
    report.restart = std::exchange(d_restart, false);
    if (d_next_policy) {
        d_seeker = seeker(*std::exchange(d_next_policy, std::nullopt),
                          d_settings,
                          d_agreement->peer_id());
    }
    d_heard.emplace_back(std::move(result), report);
    return report;
}

std::vector<trial_record> node_controller::close(const std::optional<slot_report>& peer)
{
    const auto& [result, report] = d_heard.at(0);
    auto records = d_agreement->close(d_open.front(), result, report, peer);
    d_heard.pop_front();
    d_open.pop_front();
    update_hold();
    d_outcome = d_agreement->take_outcome();
    return records;
}

void node_controller::update_hold()
{
    const auto linked = d_seeker.link();
    if (d_turns && (!d_agreement->holds() ||
                    (linked && linked->channel != d_turns->link().channel))) {
        end_hold();
    }
    if (!d_turns && d_agreement->holds() && linked) {
        d_turns.emplace(d_settings, *linked);
        d_seeker.hold();
        for (data_burst& burst : std::exchange(d_kept, {})) {
            queue(std::move(burst));
        }
    }
}

void node_controller::end_hold()
{
    std::deque<data_burst> waiting = d_turns->take_queue();
    d_turns.reset();
    for (data_burst& burst : waiting) {
        queue(std::move(burst));
    }
}

void node_controller::note(const radio_report& report)
{
    if (!report.identity || d_settings.sync == trial_sync::air) {
        d_agreement->note(report);
    }
    if (d_turns && !report.identity) {
        const auto broken = d_turns->note(report);
        d_dropped.insert(d_dropped.end(), broken.begin(), broken.end());
    }
}

void node_controller::send(data_burst burst)
{
    burst.was_invited = d_invitations > 0;
    d_invitations -= burst.was_invited ? 1 : 0;
    if (static_cast<std::int64_t>(burst.samples.size()) > d_settings.max_data_samples()) {
        drop(std::move(burst), drop_reason::too_long);
    } else if (!std::all_of(burst.samples.begin(), burst.samples.end(), [](gr_complex x) {
                   return std::isfinite(std::norm(x));
               })) {
        drop(std::move(burst), drop_reason::not_finite);
    } else {
        queue(std::move(burst));
    }
}

void node_controller::queue(data_burst burst)
{
    if (!d_turns && burst.was_invited && !d_data_has_ended) {
        d_kept.push_back(std::move(burst));
    } else if (const auto refused =
                   d_turns ? d_turns->enqueue(burst) : drop_reason::no_link) {
        drop(std::move(burst), *refused);
    }
}

void node_controller::drop(data_burst burst, drop_reason reason)
{
    d_dropped.push_back({ burst.samples.size(), std::move(burst.label), reason });
}

// A whole lead may be planned at once, and a modem needs a turn or two to answer.
std::optional<std::size_t> node_controller::invite()
{
    const auto most =
        std::min<std::size_t>(d_settings.lead_slots / 3 + 3, link_turns::queue_limit / 2);
    if (!d_turns || d_data_has_ended || d_turns->waiting() + d_invitations >= most) {
        return std::nullopt;
    }
    d_invitations++;
    return d_turns->waiting();
}

void node_controller::use_link(const link_use& use)
{
    d_restart |= d_choice.should_leave(link(), use, hopping().p());
    // With no keepalive, the modem's last bursts would wait for ever for a peer that has
    // gone.
    d_parting_slots += d_data_has_ended ? 1 : 0;
    d_restart |= d_parting_slots > 300 + 10 * d_settings.lead_slots;
}

void node_controller::end_data()
{
    d_data_has_ended = true;
    for (data_burst& burst : std::exchange(d_kept, {})) {
        queue(std::move(burst));
    }
}

bool node_controller::complete() const
{
    return d_agreement->complete() ||
           (d_data_has_ended &&
            (!d_turns || d_turns->has_sent_all_by(d_open.front().start_sample)));
}

// A node that is to be held is linked, for the user, only while it can take data.
std::optional<link_state> node_controller::link() const
{
    if (d_settings.goal == goal::hold) {
        return d_turns ? std::optional(d_turns->link()) : std::nullopt;
    }
    return d_seeker.link();
}

void node_controller::check_protocol(const beacon_message& message)
{
    const bool by_air = message.kind == beacon_kind::timing ||
                        message.kind == beacon_kind::report || message.by_air;
    const bool tells = by_air || message.kind == beacon_kind::search;
    if (tells && by_air != (d_settings.sync == trial_sync::air)) {
        d_warnings.add("sync",
                       std::string("heard a node with an incompatible protocol: it ") +
                           (by_air ? "shares trials by air, and this one does not"
                                   : "does not share trials by air, and this one does"));
    } else if (message.version > protocol_version && !by_air) {
        d_warnings.add("version",
                       "heard a node with a later protocol, which may be incompatible; "
                       "run the same release on both nodes");
    }
}

// A node of release 1.0 links like any other, and then says nothing. So does any other
// for as long as the channel is bad.
void node_controller::check_answers(const slot_plan& plan)
{
    const std::int64_t most_unanswered = 500 + 2 * d_settings.lead_slots;
    if (!d_heard_turn && plan.beacon && ++d_unanswered == most_unanswered) {
        d_warnings.add("silence",
                       "the other node has never answered on the link; it may not hear "
                       "this one, or have the incompatible protocol of release 1.0; run "
                       "the same release on both");
    }
}

} // namespace gr::rendezvous
