// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/sequence_table.h"

namespace gr::rendezvous {

//! The most slots from one meeting on a channel to the next, over the \p common channels
//! and every offset of two periodic sequences. Infinite if one has no meeting.
double longest_gap(const hop_list& first,
                   const hop_list& second,
                   const std::vector<std::int64_t>& common);

} // namespace gr::rendezvous
