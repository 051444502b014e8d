// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/emulator_settings.h>
#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/radio_settings.h>

// Each settings struct lists its plain members once, for the log and for the bindings.
namespace gr::rendezvous {

//! Whether the logs of earlier releases lack the setting.
inline bool may_be_absent(const std::string& name)
{
    return name == "clock_rate" || name == "keepalive_slots" || name == "receiver" ||
           name == "sensing_false_alarm" || name == "sensing_miss" ||
           name == "recording_name";
}

template <class Visitor>
void for_each_field(const node_settings& /*tag*/, Visitor visit)
{
    visit("node_id", &node_settings::node_id);
    visit("seed", &node_settings::seed);
    visit("network_id", &node_settings::network_id);
    visit("trials", &node_settings::trials);
    visit("max_slots", &node_settings::max_slots);
    visit("goal", &node_settings::goal);
    visit("sync", &node_settings::sync);
    visit("wait_seconds", &node_settings::wait_seconds);
    visit("duplex", &node_settings::duplex);
    visit("mini_slots", &node_settings::mini_slots);
    visit("guard_samples", &node_settings::guard_samples);
    visit("lead_slots", &node_settings::lead_slots);
    visit("sample_rate", &node_settings::sample_rate);
    visit("keepalive_slots", &node_settings::keepalive_slots);
    visit("receiver", &node_settings::receiver);
    visit("sensing_false_alarm", &node_settings::sensing_false_alarm);
    visit("sensing_miss", &node_settings::sensing_miss);
}

template <class Visitor>
void for_each_field(const emulator_settings& /*tag*/, Visitor visit)
{
    visit("seed", &emulator_settings::seed);
    visit("snr_db", &emulator_settings::snr_db);
    visit("cfo_hz", &emulator_settings::cfo_hz);
    visit("clock_ppm", &emulator_settings::clock_ppm);
    visit("slot_offset", &emulator_settings::slot_offset);
    visit("retune_samples", &emulator_settings::retune_samples);
}

template <class Visitor>
void for_each_field(const radio_settings& /*tag*/, Visitor visit)
{
    visit("frequencies", &radio_settings::frequencies);
    visit("hop", &radio_settings::hop);
    visit("sample_rate", &radio_settings::sample_rate);
    visit("decimation", &radio_settings::decimation);
    visit("seed", &radio_settings::seed);
    visit("stall_seconds", &radio_settings::stall_seconds);
    visit("device", &radio_settings::device);
    visit("clock_rate", &radio_settings::clock_rate);
}

template <class Visitor>
void for_each_field(const physical_state& /*tag*/, Visitor visit)
{
    visit("snr_db", &physical_state::snr_db);
    visit("fading", &physical_state::fading);
    visit("rician_k_db", &physical_state::rician_k_db);
    visit("interferer", &physical_state::interferer);
    visit("inr_db", &physical_state::inr_db);
    visit("recording_name", &physical_state::recording_name);
}

} // namespace gr::rendezvous
