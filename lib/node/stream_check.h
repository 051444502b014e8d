// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "node/warning_list.h"
#include "slots/slot_plan.h"
#include "slots/slot_stamp.h"

#include <deque>


namespace gr::rendezvous {

//! Compares a receive stream with its stamps, and marks the slots that cannot be trusted.
class stream_check
{
public:
    /*!
     * \param position where counting puts the stamped sample
     * \returns whether the stamp is for the node of \p plan
     */
    bool add(const slot_stamp& stamp, std::int64_t position, const slot_plan& plan);

    //! The flowgraph was restarted, and the samples before \p end are gone.
    void give_up(std::int64_t end);

    //! Whether the samples up to the next stamp have no known place.
    bool awaits_stamp() const { return d_adrift && d_stamped; }

    bool is_lost(const slot_plan& plan) const
    {
        return plan.start_sample < d_lost_before;
    }

    //! Call for each slot, with the beacons found in it.
    void mark(const slot_plan& plan, slot_result& result);

    std::vector<std::string> take_warnings() { return d_warnings.take(); }

private:
    void check_arrivals(const slot_plan& plan,
                        const slot_stamp& stamp,
                        const slot_result& result);


    std::deque<slot_stamp> d_stamps;
    std::int64_t d_lost_before = 0;
    std::uint32_t d_other_node = 0;
    std::uint64_t d_unheard = 0;
    bool d_stamped = false;
    bool d_adrift = false;
    bool d_heard = false;
    bool d_misplaced = false;
    warning_list d_warnings;
};

} // namespace gr::rendezvous
