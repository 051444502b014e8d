// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/checks.h"
#include "slots/beacon_message.h"

#include <gnuradio/rendezvous/emulator_settings.h>
#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/radio_settings.h>
#include <array>
#include <cmath>

// Each plain member of a settings struct is declared here, once. Its range check, its
// field in the log, its Python keyword and help, and the range and default of its flag
// all come from that. Tests compare the stubs and Companion's blocks with it.
namespace gr::rendezvous {

struct setting_info {
    enum trait : std::uint8_t {
        added_later = 1, //!< the logs of earlier releases lack it
        per_node = 2,    //!< two nodes that are to meet may differ in it
    };

    const char* name;
    const char* help;
    std::array<double, 2> range = { -HUGE_VAL, HUGE_VAL }; //!< of a number
    unsigned traits = 0;
};

constexpr std::array any_value{ -HUGE_VAL, HUGE_VAL };
constexpr std::array decibel_range{ -100.0, 100.0 };
constexpr std::array rate_range{ 1.0, 1e10 };

// clang-format off
template <class Visitor>
void for_each_field(const node_settings& /*tag*/, Visitor visit)
{
    using self = node_settings;
    constexpr unsigned own = setting_info::per_node;
    constexpr unsigned own_later = own | setting_info::added_later;
    visit({ "node_id",
            "The node's id, on which its random hops depend; 0 draws an id at random.",
            { 0, max_node_id }, own }, &self::node_id);
    visit({ "seed", "Fixes the node's random draws.", any_value, own }, &self::seed);
    visit({ "network_id", "Beacons from other networks are ignored.",
            { 0, 0xffff }, own }, &self::network_id);
    visit({ "trials",
            "The flowgraph ends after this many trials; 0 runs until it is stopped.",
            { 0, 1e11 } }, &self::trials);
    visit({ "max_slots",
            "A trial with no meeting in this many slots is cut off (censored).",
            { 1, 1e11 } }, &self::max_slots);
    visit({ "goal", "'meet' ends a trial at the meeting, 'link' after the handshake; "
                    "'hold' keeps the link; 'discover' reports neighbours." }, &self::goal);
    visit({ "sync",
            "How the nodes agree when each trial starts and ends: 'wire' through their "
            "sync ports, or 'air' by beacons. Leave it at 'wire' for the goals 'hold' "
            "and 'discover', which run no trials." }, &self::sync);
    visit({ "wait_seconds",
            "How long to wait for the other node, in trials over the air or in a "
            "transfer.",
            { 0, 1e6 }, own }, &self::wait_seconds);
    visit({ "duplex",
            "With 'half' a node cannot hear while it sends; with 'full' it always "
            "listens." },
          &self::duplex);
    visit({ "mini_slots",
            "The number of parts of a slot. A node sends its beacon in one of them.",
            { 1, 32 } }, &self::mini_slots);
    visit({ "guard_samples", "Silence around the beacon in each mini-slot.",
            { 8, 1e5 } }, &self::guard_samples);
    // An offset slot overlaps the peer's next one, which must be planned already.
    visit({ "lead_slots", "The number of slots that the node plans ahead.",
            { 2, 1024 } }, &self::lead_slots);
    visit({ "sample_rate",
            "The sample rate of one channel, in samples per second.", rate_range },
          &self::sample_rate);
    visit({ "keepalive_slots",
            "On a held link, the most slots between beacons; with 0, the link is silent "
            "when it has no data.", { 0, 1e6 }, own_later }, &self::keepalive_slots);
    visit({ "receiver",
            "'robust' deals with tones, pulses and echoes; 'plain' is the receiver of "
            "release 1.0.", any_value, own_later }, &self::receiver);
    visit({ "sensing_false_alarm", "The chance that an algorithm senses a free channel as "
                                   "busy.", { 0, 1 }, own_later }, &self::sensing_false_alarm);
    visit({ "sensing_miss", "The chance that an algorithm senses a busy channel as free.",
            { 0, 1 }, own_later }, &self::sensing_miss);
    visit({ "effort", "Multiplies the work that goes into an estimate of the ETTR.",
            { 0, 1e3 }, own_later }, &self::effort);
    visit({ "peer_id", "For a held link, the only node to link with; 0 for any.",
            { 0, max_node_id }, own_later }, &self::peer_id);
}

template <class Visitor>
void for_each_field(const emulator_settings& /*tag*/, Visitor visit)
{
    using self = emulator_settings;
    visit({ "seed", "Fixes the channel states and the noise." }, &self::seed);
    visit({ "snr_db", "The SNR per sample, while the beacon is on.", decibel_range },
          &self::snr_db);
    visit({ "cfo_hz", "The carrier offset between the nodes.", { -1e9, 1e9 } },
          &self::cfo_hz);
    visit({ "clock_ppm",
            "The clock error of nodes 2, 4 and so on, in parts per million. If it is "
            "positive, their clocks run slow.",
            { -200, 200 } }, &self::clock_ppm);
    visit({ "slot_offset", "How much later nodes 2, 4 and so on start, in slots.",
            { 0, 1e6 } }, &self::slot_offset);
    visit({ "retune_samples", "Samples of loud noise after each change of channel.",
            { 0, 50000 } }, &self::retune_samples);
    constexpr unsigned later = setting_info::added_later;
    visit({ "nodes", "The number of nodes.", { 2, max_nodes }, later }, &self::nodes);
    visit({ "topology",
            "'clique', 'line', 'ring', 'grid' or 'disk:R'; or any name, if the edges "
            "are listed in links.", any_value, later }, &self::topology);
    visit({ "until", "What ends a trial.", any_value, later }, &self::until);
    visit({ "jammed", "How many channels a jammer blocks in each slot.",
            { 0, 4095 }, later }, &self::jammed);
    visit({ "jammer",
            "How the jammer chooses the channels to block.",
            any_value, later }, &self::jammer);
    visit({ "jam_slots",
            "For the jammers 'sweep' and 'random', the slots between moves. For "
            "'follower', the slots by which it lags behind the nodes.",
            { 1, 10000 }, later }, &self::jam_slots);
    visit({ "link_share",
            "For until='links', the share of the edges (pairs of neighbours) that must "
            "meet.",
            { 0, 1 }, later }, &self::link_share);
    visit({ "random_offsets", "Each node draws its slot offset, and a clock error of up to "
                              "clock_ppm, for each trial.", any_value, later },
          &self::random_offsets);
}

template <class Visitor>
void for_each_field(const radio_settings& /*tag*/, Visitor visit)
{
    using self = radio_settings;
    visit({ "frequencies", "Required. The centre of each channel, in Hz." },
          &self::frequencies);
    visit({ "hop", "What changes the frequency: 'baseband', 'dsp' or 'lo'." }, &self::hop);
    visit({ "sample_rate",
            "The sample rate of one channel. It must equal the node's.", rate_range },
          &self::sample_rate);
    visit({ "decimation",
            "For baseband hops, the device's rate divided by the sample rate; 0 chooses "
            "it automatically.", { 0, 256 } }, &self::decimation);
    visit({ "seed",
            "The seed of imposed channel states. Both radios need the same seed." },
          &self::seed);
    visit({ "stall_seconds", "The run fails if the device delivers nothing for this long.",
            { 0.1, 1e6 } }, &self::stall_seconds);
    visit({ "device", "Any text about the device, for the log." }, &self::device);
    visit({ "clock_rate", "The USRP's master clock in Hz; 0 if it is not known.",
            { 0, 1e11 }, setting_info::added_later }, &self::clock_rate);
}

template <class Visitor>
void for_each_field(const physical_state& /*tag*/, Visitor visit)
{
    using self = physical_state;
    visit({ "snr_db", "The mean SNR per sample, while the beacon is on.", decibel_range },
          &self::snr_db);
    visit({ "fading", "'none', 'rayleigh' or 'rician'." }, &self::fading);
    visit({ "rician_k_db",
            "The Rician K factor: direct power over scattered power.", decibel_range },
          &self::rician_k_db);
    visit({ "interferer", "'none', 'tone', 'noise', 'bursts' or 'recording'." },
          &self::interferer);
    visit({ "inr_db",
            "The ratio of the interferer's power to the noise power.", decibel_range },
          &self::inr_db);
    visit({ "recording_name", "The name of the recording in the log.",
            any_value, setting_info::added_later }, &self::recording_name);
}
// clang-format on

template <class Struct>
void check_ranges(const Struct& settings)
{
    for_each_field(settings, [&](const setting_info& info, auto member) {
        if constexpr (std::is_arithmetic_v<std::decay_t<decltype(settings.*member)>>) {
            check_range(info.name,
                        static_cast<double>(settings.*member),
                        info.range[0],
                        info.range[1]);
        }
    });
}

} // namespace gr::rendezvous
