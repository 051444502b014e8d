// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/checks.h"
#include "slots/delay_source.h"

#include <gnuradio/rendezvous/emulator_settings.h>
#include <gnuradio/rendezvous/experiment.h>
#include <gnuradio/rendezvous/modulation.h>
#include <gnuradio/rendezvous/node_settings.h>
#include <gnuradio/rendezvous/policy.h>
#include <gnuradio/rendezvous/radio_settings.h>
#include <gnuradio/rendezvous/summary.h>
#include <array>

// The names that enumerators have in logs and in Python, in the order of their values.
namespace gr::rendezvous {

constexpr auto names(dynamics /*tag*/)
{
    return std::array{ "fast", "slow", "markov", "trace" };
}
constexpr auto names(goal /*tag*/)
{
    return std::array{ "meet", "link", "hold", "discover" };
}
constexpr auto names(trial_end /*tag*/)
{
    return std::array{ "pair", "heard", "connected", "all", "mutual", "any", "links" };
}
constexpr auto names(jammer /*tag*/)
{
    return std::array{ "informed", "sweep", "follower", "random" };
}
constexpr auto names(trial_sync /*tag*/) { return std::array{ "wire", "air" }; }
constexpr auto names(hop_mode /*tag*/) { return std::array{ "baseband", "dsp", "lo" }; }
constexpr auto names(fault /*tag*/)
{
    return std::array{ "overflow", "late_burst", "underflow", "late_tune", "timing" };
}
constexpr auto names(delay_source /*tag*/)
{
    return std::array{ "unknown", "leakage", "peer", "both_radios" };
}
constexpr auto names(policy_kind /*tag*/)
{
    return std::array{ "blind",    "modular-clock", "jump-stay", "drseq",
                       "sequence", "catalogue",     "custom" };
}
constexpr auto names(duplex /*tag*/) { return std::array{ "half", "full" }; }
constexpr auto names(receiver_kind /*tag*/) { return std::array{ "robust", "plain" }; }
constexpr auto names(modulation /*tag*/)
{
    return std::array{ "bpsk", "qpsk", "qam16", "qam64", "automatic" };
}
constexpr auto names(fading /*tag*/)
{
    return std::array{ "none", "rayleigh", "rician" };
}
constexpr auto names(interferer /*tag*/)
{
    return std::array{ "none", "tone", "noise", "bursts", "recording" };
}
constexpr auto names(prediction /*tag*/)
{
    return std::array{ "none", "formula", "simulation" };
}
constexpr auto names(level /*tag*/)
{
    return std::array{ "exact", "simulate", "loopback", "usrp" };
}
constexpr auto names(verdict /*tag*/)
{
    return std::array{ "agrees", "disagrees", "inconclusive" };
}

template <class Enum>
const char* name_of(Enum value)
{
    return names(value).at(static_cast<std::size_t>(value));
}

template <class Enum>
Enum from_name(const std::string& setting, const std::string& text)
{
    std::string known;
    int value = 0;
    for (const char* name : names(Enum())) {
        if (text == name) {
            return static_cast<Enum>(value);
        }
        known += (value++ == 0 ? "" : ", ") + std::string(name);
    }
    throw setting_error(setting, "must be one of " + known);
}

} // namespace gr::rendezvous
