// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/trial_book.h"

#include <algorithm>

namespace gr::rendezvous {

std::optional<trial_record>
trial_book::close_slot(std::uint64_t slot, const std::vector<slot_report>& reports)
{
    if (std::any_of(reports.begin(), reports.end(), [](auto& r) { return r.restart; })) {
        begin_next_trial(slot);
        return std::nullopt;
    }
    if (slot < d_first_slot || d_holding) {
        return std::nullopt;
    }

    const std::uint64_t elapsed = slot - d_first_slot + 1;
    if (!d_record.ttr) {
        for (const slot_report& report : reports) {
            if (report.heard_on) {
                if (!d_record.ttr) {
                    d_record.ttr = elapsed;
                    d_record.channel = *report.heard_on;
                }
                d_record.heard_by.push_back(report.node_id);
            }
        }
    }
    if (std::all_of(reports.begin(), reports.end(), [](auto& r) { return r.linked; })) {
        d_record.link_time = elapsed;
    }
    const bool reached =
        (d_settings.goal == goal::meet ? d_record.ttr : d_record.link_time).has_value();
    if (!reached && elapsed < static_cast<std::uint64_t>(d_settings.max_slots)) {
        return std::nullopt;
    }

    trial_record ended = d_record;
    d_ended++;
    d_holding = reached && d_settings.goal == goal::hold;
    if (!d_holding) {
        begin_next_trial(slot);
    }
    return ended;
}

void trial_book::begin_next_trial(std::uint64_t closed_slot)
{
    const std::uint64_t next = d_record.trial + 1;
    d_record = {};
    d_record.trial = next;
    d_first_slot = closed_slot + d_settings.lead_slots;
    d_holding = false;
}

} // namespace gr::rendezvous
