// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/trial_agreement.h"
#include "log/run_description.h"
#include "slots/burst_feed.h"
#include "slots/radio_report.h"
#include "slots/slot_plan.h"
#include "slots/slot_stamp.h"

#include <gnuradio/tags.h>
#include <pmt/pmt.h>

// The messages that pass in every slot. The parsers throw on anything malformed.
namespace gr::rendezvous::message {

pmt::pmt_t encode(const slot_plan& plan);
slot_plan parse_plan(const pmt::pmt_t& message);

//! The tag on a burst's first sample. Other tags give nothing.
pmt::pmt_t encode_mark(const slot_plan& plan);
std::optional<burst_mark> parse_mark(const tag_t& tag, std::uint64_t first_offset);

pmt::pmt_t encode(const slot_stamp& stamp);
std::optional<slot_stamp> parse_stamp(const tag_t& tag);

pmt::pmt_t encode(const busy_mark& mark);
std::optional<busy_mark> parse_busy(const tag_t& tag);

pmt::pmt_t encode(const slot_result& result);
slot_result parse_result(const pmt::pmt_t& message);

pmt::pmt_t encode(const radio_report& report);
radio_report parse_status(const pmt::pmt_t& message);

//! Between a scheduler and its peer or referee: a description, then a report per slot,
//! then a farewell.
struct sync {
    std::optional<node_description> node; //!< first, and when the policy changes
    std::optional<slot_report> report;
    bool finished = false;
    bool is_referee = false; //!< in place of a description
};
pmt::pmt_t encode(const std::vector<sync>& notes);
std::vector<sync> parse_sync(const pmt::pmt_t& message);

} // namespace gr::rendezvous::message
