// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "held_link/data_burst.h"
#include "log/run_description.h"
#include "node/handshake.h"
#include "node/neighbour_list.h"
#include "phy/detection.h"
#include "slots/trial_record.h"

#include <gnuradio/basic_block.h>
#include <gnuradio/rendezvous/summary.h>
#include <variant>

// The messages that users see. The parsers throw on anything malformed.
namespace gr::rendezvous::message {

pmt::pmt_t encode_slots(const std::vector<std::uint64_t>& slots);

pmt::pmt_t encode_settings(const run_description& part);
run_description parse_settings(const pmt::pmt_t& blob);

//! \p beacon.start counts from the start of the stream.
pmt::pmt_t encode(const detection& beacon, double sample_rate);

pmt::pmt_t encode(const link_state& link, bool linked, double time);

pmt::pmt_t encode(const neighbour_news& news);

//! A PDU of complex samples.
data_burst parse_data(const pmt::pmt_t& message);
pmt::pmt_t encode(const dropped_burst& burst);
std::string explain(drop_reason reason, const node_settings& settings);

//! A node has room for a burst.
struct invitation {
    std::int64_t samples = 0; //!< at most
    std::size_t waiting = 0;  //!< bursts that go before it
};
pmt::pmt_t encode(const invitation& room);
invitation parse_invitation(const pmt::pmt_t& message);

pmt::pmt_t encode(const summary& so_far, std::uint64_t segment);

//! The nodes, the emulator or a radio, as they are from one trial on.
struct settings_event {
    std::uint64_t from_trial = 0;
    run_description part;
    std::uint64_t radio_id = 0; //!< by which a radio's latency_event refers to this
};
struct latency_event {
    std::uint64_t radio_id = 0;
    radio_latency latency;
};
struct trial_event {
    std::uint32_t node_id = 0; //!< of the sender
    trial_record record;
    std::uint32_t peer_id = 0;
};
struct error_event {
    std::string reason;
};
struct stopped_event {
    std::uint32_t node_id = 0;
};
using event = std::variant<settings_event,
                           latency_event,
                           trial_event,
                           error_event,
                           stopped_event,
                           first_hearing>;
pmt::pmt_t encode(const event& what);
event parse_event(const pmt::pmt_t& message);

//! Tells the logger on the block's events port, or the console if there is none.
void report_failure(gr::basic_block& block, const std::string& reason);

//! A restart, with the new policy if there is one.
std::optional<policy> parse_command(const pmt::pmt_t& message);

} // namespace gr::rendezvous::message
