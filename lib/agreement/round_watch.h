// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/record_holder.h"
#include "agreement/round_report.h"
#include "agreement/trial_agreement.h"

namespace gr::rendezvous {

/*!
 * One node's part in one round: when it leaves, and what it then reports.
 *
 * Leaving out every trial that a fault touched would lose the long ones first. So a fault
 * marks a trial only within a fixed window, of the probes before it and its first slots,
 * however soon it met. A later fault spoils the round from its slot on, and the nodes run
 * those slots again. A trial that ends within the window need not wait to learn whether
 * its bursts went out.
 */
class round_watch
{
public:
    static constexpr std::int64_t probe_slots = 8;
    static constexpr std::int64_t marked_slots = 12;

    //! \p from is the slot of the trial with which the round begins.
    round_watch(const node_settings& settings,
                std::int64_t from,
                std::int64_t most_slots);

    std::int64_t from() const { return d_from; }
    std::int64_t length() const { return d_length; }
    bool has_left() const { return d_left; }

    //! The samples within which a fault marks the trial, once its first slot has passed.
    std::optional<sample_range> window() const;

    void
    close(const slot_plan& plan, const slot_report& own, const record_holder& faults);
    void leave() { d_left = true; }
    void miss();

    /*!
     * Empty while something may yet spoil what it says.
     * \param accounted the device has accounted for every burst before this sample
     * \param last_heard the peer's beacons have shown the alignment at this sample
     */
    std::optional<round_report> report(const record_holder& faults,
                                       std::int64_t accounted,
                                       std::int64_t last_heard) const;

private:
    std::optional<std::int64_t> first_spoiled(const record_holder& faults) const;
    std::int64_t unmarked_from() const { return d_from == 0 ? marked_slots : 0; }

    goal d_goal;
    std::int64_t d_slot_samples;
    std::int64_t d_from;
    std::int64_t d_length;
    std::vector<std::int64_t> d_starts; //!< of the slots closed, in samples
    std::vector<std::optional<std::uint64_t>> d_linked_since; //!< in each of them
    std::optional<std::int64_t> d_met;
    bool d_reached = false;
    std::optional<std::int64_t> d_missed; //!< the first slot that the node did not run
    bool d_left = false;
};

} // namespace gr::rendezvous
