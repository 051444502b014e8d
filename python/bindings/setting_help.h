// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <map>
#include <string>

namespace gr::rendezvous {

//! What help() says of a setting. One that is not listed fails the import.
inline const char* setting_help(const std::string& class_name, const std::string& name)
{
    static const std::map<std::string, const char*> texts{
        { "node_settings.node_id",
          "1 to 16,777,215. It keys the node's hops; 0 draws one at random." },
        { "node_settings.seed", "Fixes the node's random draws." },
        { "node_settings.network_id",
          "0 to 65,535. Beacons from other networks are ignored." },
        { "node_settings.trials",
          "The flowgraph ends after this many; 0 runs until it is stopped." },
        { "node_settings.max_slots",
          "A trial with no meeting in this many slots is censored." },
        { "node_settings.goal",
          "'meet' ends a trial at the meeting, 'link' after the handshake; 'hold' keeps "
          "the link." },
        { "node_settings.sync",
          "How the nodes share trials: 'wire' by their sync ports, 'air' by beacons." },
        { "node_settings.wait_seconds", "By air, how long to look for the other node." },
        { "node_settings.duplex",
          "'half' is deaf while it sends; 'full' always listens." },
        { "node_settings.mini_slots",
          "3 to 32 parts of a slot, of which a node sends in one." },
        { "node_settings.guard_samples", "Silence around the beacon in each mini-slot." },
        { "node_settings.lead_slots", "2 to 1,024 slots that the node plans ahead." },
        { "node_settings.sample_rate", "Of one channel, in samples per second." },
        { "node_settings.keepalive_slots",
          "On a held link, the most slots between beacons; 0 stays silent." },
        { "node_settings.receiver",
          "'robust' deals with tones, pulses and echoes; 'plain' is that of release "
          "1.0." },
        { "node_settings.sensing_false_alarm",
          "The chance that an algorithm is told that a free channel is busy." },
        { "node_settings.sensing_miss",
          "The chance that it is told that a busy channel is free." },
        { "emulator_settings.seed", "Fixes the channel states and the noise." },
        { "emulator_settings.snr_db", "Per sample, while the beacon is on." },
        { "emulator_settings.cfo_hz", "The carrier offset between the nodes." },
        { "emulator_settings.clock_ppm",
          "How much longer the second node's samples last." },
        { "emulator_settings.slot_offset",
          "How much later the second node starts, in slots." },
        { "emulator_settings.retune_samples",
          "Samples of loud noise after each change of channel." },
        { "emulator_settings.states",
          "A physical_state for each state of the model; with none, states pass or block "
          "beacons." },
        { "radio_settings.frequencies", "Required. The centre of each channel, in Hz." },
        { "radio_settings.hop",
          "What changes the frequency: 'baseband', 'dsp' or 'lo'." },
        { "radio_settings.sample_rate", "Of one channel; the node's must be the same." },
        { "radio_settings.decimation",
          "The device's rate over sample_rate for baseband hops; 0 chooses." },
        { "radio_settings.seed", "For imposed channel states; both ends need the same." },
        { "radio_settings.stall_seconds",
          "The run fails if the device delivers nothing for this long." },
        { "radio_settings.device", "Any text about the device, for the log." },
        { "radio_settings.clock_rate",
          "The USRP's master clock in Hz; 0 if it is not known." },
        { "physical_state.snr_db", "The mean, per sample, while the beacon is on." },
        { "physical_state.fading", "'none', 'rayleigh' or 'rician'." },
        { "physical_state.rician_k_db", "Direct over scattered power." },
        { "physical_state.interferer",
          "'none', 'tone', 'noise', 'bursts' or 'recording'." },
        { "physical_state.taps",
          "The complex gains of up to 64 paths, a sample apart; each fades by itself." },
        { "physical_state.recording",
          "The interferer's samples, at the nodes' sample rate." },
        { "physical_state.recording_name", "What the log calls the recording." },
        { "physical_state.inr_db", "The interferer's power over the noise's." },
    };
    return texts.at(class_name + "." + name);
}

} // namespace gr::rendezvous
