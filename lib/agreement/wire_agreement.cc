// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/wire_agreement.h"

#include <algorithm>

namespace gr::rendezvous {

void wire_agreement::place(slot_plan& plan)
{
    plan.trial = d_record.trial;
    plan.trial_slot = plan.slot - d_first_slot;
    plan.trial_tag = plan.trial % 16;
    plan.lockstep_slots = d_peer_id != 0 ? d_settings.lead_slots : 0;
    plan.samples = d_settings.slot_samples();
    plan.start_sample = static_cast<std::int64_t>(plan.slot) * plan.samples;
}

std::vector<trial_record> wire_agreement::close(const slot_plan& plan,
                                                const slot_result& /*result*/,
                                                const slot_report& own,
                                                const std::optional<slot_report>& peer)
{
    if (d_peer_id == referee_id && peer) {
        return close(plan, {}, *peer, std::nullopt);
    }
    if (own.restart || (peer && peer->restart)) {
        begin_next_trial(plan.slot);
        return {};
    }
    if (!counts(plan) || d_holding || d_settings.goal == goal::discover) {
        return {};
    }

    const std::uint64_t elapsed = plan.trial_slot + 1;
    const bool peer_first = peer && peer->node_id < own.node_id;
    add(peer_first ? *peer : own, elapsed);
    if (peer) {
        add(peer_first ? own : *peer, elapsed);
    }
    if (own.linked_since && (!peer || peer->linked_since)) {
        d_record.link_time = elapsed;
    }
    const bool reached =
        (d_settings.goal == goal::meet ? d_record.ttr : d_record.link_time).has_value();
    if (!reached && elapsed < static_cast<std::uint64_t>(d_settings.max_slots)) {
        return {};
    }

    const std::int64_t end = plan.start_sample + plan.samples;
    d_holder.add(d_record,
                 { static_cast<std::int64_t>(d_first_slot) * plan.samples, end });
    d_ended++;
    end_trial(d_record, elapsed);
    d_holding = reached && d_settings.goal == goal::hold;
    if (!d_holding) {
        begin_next_trial(plan.slot);
    }
    return d_holder.release(end, end);
}

void wire_agreement::add(const slot_report& report, std::uint64_t elapsed)
{
    if (report.spoiled) {
        d_record.faults.at(static_cast<std::size_t>(*report.spoiled)) = 1;
    }
    if (report.heard_on && d_record.ttr.value_or(elapsed) == elapsed) {
        if (!d_record.ttr) {
            d_record.channel = *report.heard_on;
        }
        d_record.ttr = elapsed;
        d_record.heard_by.push_back(report.node_id);
        d_record.add_snr(report.snr_db);
    }
}

void wire_agreement::note(const radio_report& report)
{
    if (report.kind && !d_holding) {
        d_holder.note(*report.kind, report.span);
    }
}

void wire_agreement::begin_next_trial(std::uint64_t closed_slot)
{
    const std::uint64_t next = d_record.trial + 1;
    d_record = {};
    d_record.trial = next;
    d_first_slot = closed_slot + d_settings.lead_slots;
    d_holding = false;
}

} // namespace gr::rendezvous
