// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/roll_call.h"

#include "model/checks.h"

namespace gr::rendezvous {

roll_call::roll_call(const node_settings& settings,
                     std::size_t channels,
                     air_terms& terms)
    : d_settings(settings),
      d_layout(settings),
      d_wanderer(policy::uniform(channels), settings),
      d_terms(terms),
      d_unheard(terms.to_tell, static_cast<std::int64_t>(channels), settings.lead_slots),
      d_exchange(d_unheard)
{
}

void roll_call::place(slot_plan& plan)
{
    const hop now = d_wanderer.at(0, plan.slot);
    plan.in_trial = false;
    plan.samples = d_layout.samples();
    plan.start_sample = static_cast<std::int64_t>(plan.slot) * plan.samples;
    plan.channel = now.channel;
    beacon_message message;
    message.kind = beacon_kind::timing;
    message.version = roll_call_version;
    message.mini_slot = d_terms.topic;
    message.timing = d_exchange.fields(plan.slot);
    add_beacon(plan, message, d_layout, d_layout.beacon_start(now.mini_slot));
}

// A peer that begins again has a new id, and perhaps other numbers.
void roll_call::hear(const beacon_message& message)
{
    if (message.kind != beacon_kind::timing || message.version != roll_call_version ||
        message.mini_slot != d_terms.topic) {
        d_heard_other_work = true;
        return;
    }
    if (message.sender != d_caller && !d_exchange.has_heard_all()) {
        d_caller = message.sender;
        d_exchange = d_unheard;
    }
    if (message.sender == d_caller) {
        d_exchange.hear(message.timing);
    }
}

std::vector<trial_record> roll_call::close(const slot_plan& plan,
                                           const slot_result& result,
                                           const slot_report& /*own*/,
                                           const std::optional<slot_report>& /*peer*/)
{
    for (const heard_beacon& beacon : result.beacons) {
        hear(beacon.message);
    }
    if (d_exchange.has_heard_all()) {
        d_exchange.count_slot();
        d_terms.peer_id = d_caller;
        d_terms.heard.clear();
        for (const auto& number : d_exchange.heard()) {
            d_terms.heard.push_back(*number);
        }
    } else if (static_cast<double>(plan.start_sample) >
               d_settings.wait_seconds * d_settings.sample_rate) {
        const std::string time = " in " + show(d_settings.wait_seconds) + " s; ";
        if (d_caller == 0 && d_heard_other_work) {
            d_terms.lose_peer("the other node was heard, but did not answer" + time +
                              "run the same command and release on both hosts");
        }
        d_terms.lose_peer((d_caller == 0 ? "no other node was heard"
                                         : "the other node was heard too seldom") +
                          time + d_faults.cause_or(unheard_advice, plan.start_sample));
    }
    return {};
}

void roll_call::note(const radio_report& report)
{
    if (report.kind) {
        d_faults.note(*report.kind, report.span);
    }
}

} // namespace gr::rendezvous
