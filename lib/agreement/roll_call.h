// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/air_terms.h"
#include "agreement/number_exchange.h"
#include "agreement/recent_faults.h"
#include "agreement/trial_agreement.h"

namespace gr::rendezvous {

/*!
 * Runs no trials. The node hops uniformly until it has exchanged air_terms::to_tell with
 * another that does the same, and fails if it has not in wait_seconds. The two need no
 * common slots, and so need not have the same settings.
 */
class roll_call : public trial_agreement
{
public:
    roll_call(const node_settings& settings, std::size_t channels, air_terms& terms);

    void place(slot_plan& plan) override;
    bool counts(const slot_plan& /*plan*/) const override { return false; }
    std::vector<trial_record> close(const slot_plan& plan,
                                    const slot_result& result,
                                    const slot_report& own,
                                    const std::optional<slot_report>& peer) override;
    void note(const radio_report& report) override;

    std::uint32_t peer_id() const override { return 0; }
    std::uint64_t trial() const override { return 0; }
    bool holds() const override { return false; }
    bool complete() const override { return d_exchange.is_over(); }

private:
    void hear(const beacon_message& message);

    node_settings d_settings;
    slot_layout d_layout;
    hopper d_wanderer;
    air_terms& d_terms;
    const number_exchange d_unheard;
    number_exchange d_exchange;
    recent_faults d_faults;
    std::uint32_t d_caller = 0;
    bool d_heard_other_work = false;
};

} // namespace gr::rendezvous
