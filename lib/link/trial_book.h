// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/trial_record.h"

#include <gnuradio/rendezvous/node_settings.h>

namespace gr::rendezvous {

//! What one node contributes to the record of a slot.
struct slot_report {
    std::uint32_t node_id = 0;
    std::optional<std::uint32_t> heard_on; //!< the channel, if it heard the other
    bool linked = false;
    bool restart = false; //!< it asks to abandon the trial
};

/*!
 * Decides where trials begin and end. Two nodes that feed their books the same reports
 * reach the same decisions, whatever the thread timing. A trial that ends in slot t is
 * followed by one that starts in slot t + lead_slots, the first not yet planned; the
 * slots between count for neither.
 */
class trial_book
{
public:
    explicit trial_book(const node_settings& settings) : d_settings(settings) {}

    //! \p reports are in order of node id. Returns the trial's record if it has ended.
    std::optional<trial_record> close_slot(std::uint64_t slot,
                                           const std::vector<slot_report>& reports);

    std::uint64_t trial() const { return d_record.trial; }
    std::uint64_t first_slot() const { return d_first_slot; }

    //! Whether all the trials asked for have ended.
    bool complete() const
    {
        return d_settings.trials > 0 && d_ended >= d_settings.trials;
    }

private:
    void begin_next_trial(std::uint64_t closed_slot);

    node_settings d_settings;
    trial_record d_record;
    std::uint64_t d_first_slot = 0;
    std::int64_t d_ended = 0;
    bool d_holding = false;
};

} // namespace gr::rendezvous
