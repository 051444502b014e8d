// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/longest_time.h"
#include "analysis/sequence_table.h"

namespace gr::rendezvous {

/*!
 * Raises \p longest to the MCTTR of two nodes on the channels of \p layout. That is the
 * most slots from one meeting on a channel to the next, at any offset. With a shared
 * clock it is the most from slot 0 to the first. \throws too_much_work
 */
void longest_gap(const std::array<const sequence_table*, 2>& tables,
                 const meeting_case& layout,
                 bool shared_clock,
                 work_meter& work,
                 longest_time& longest);

//! The same from a meeting on any channel to the next on any. That is the MTTR of nodes
//! with a random start.
void longest_gap_on_all(const std::array<const sequence_table*, 2>& tables,
                        const meeting_case& layout,
                        work_meter& work,
                        longest_time& longest);

} // namespace gr::rendezvous
