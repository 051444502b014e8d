// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/record_holder.h"
#include "agreement/trial_agreement.h"

namespace gr::rendezvous {

/*!
 * Trials of a node that is alone, or is given its peer's report of every slot. Two that
 * have the same reports reach the same decisions, whatever the thread timing. A trial
 * that ends in slot t is followed by one that starts in slot t + lead_slots, the first
 * not yet planned; the slots between count for neither.
 */
class wire_agreement : public trial_agreement
{
public:
    wire_agreement(const node_settings& settings, std::uint32_t peer_id)
        : d_settings(settings), d_peer_id(peer_id)
    {
    }

    void place(slot_plan& plan) override;
    bool counts(const slot_plan& plan) const override
    {
        return plan.slot >= d_first_slot;
    }
    std::vector<trial_record> close(const slot_plan& plan,
                                    const slot_result& result,
                                    const slot_report& own,
                                    const std::optional<slot_report>& peer) override;
    void note(const radio_report& report) override;

    std::uint32_t peer_id() const override { return d_peer_id; }
    std::uint64_t trial() const override { return d_record.trial; }
    bool holds() const override { return d_holding; }
    bool complete() const override
    {
        return d_settings.trials > 0 && d_ended >= d_settings.trials;
    }

private:
    void add(const slot_report& report, std::uint64_t elapsed);
    void begin_next_trial(std::uint64_t closed_slot);

    node_settings d_settings;
    std::uint32_t d_peer_id;
    trial_record d_record;
    record_holder d_holder;
    std::uint64_t d_first_slot = 0;
    std::int64_t d_ended = 0;
    bool d_holding = false;
};

} // namespace gr::rendezvous
