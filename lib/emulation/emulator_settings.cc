// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/combinations.h"
#include "model/model_data.h"
#include "network/own_sets.h"
#include "network/topology.h"
#include "slots/settings_fields.h"

#include <cmath>
#include <set>

namespace gr::rendezvous {
namespace {

void check_network(const emulator_settings& settings)
{
    check_combinations({ nullptr, nullptr, &settings });
    check_sets(settings, max_channels);
    if (!is_plain_clique(settings) && !topology(settings).link_between(0, 1) &&
        settings.until == trial_end::pair) {
        if (!settings.sets.empty() && !channel_sets(settings).overlap(0, 1)) {
            reject("sets",
                   "nodes 1 and 2 have no common channel, but a trial ends only when "
                   "they meet; give them one, or choose another end with `until`");
        }
        reject("topology",
               "has no edge between nodes 1 and 2, but a trial ends only when they meet; "
               "add that edge, or choose another end with `until`");
    }
    if (settings.link_share == 0.0) {
        reject("link_share", "must be above 0");
    }
    if (settings.random_offsets && settings.slot_offset != 0.0) {
        reject("slot_offset", "must be 0 where the offsets are drawn at random");
    }
    if (settings.capture.size() > max_capture_chances) {
        reject("capture",
               "has more than the limit of " + std::to_string(max_capture_chances) +
                   " chances");
    }
    for (const double chance : settings.capture) {
        check_range("capture", chance, 0, 1);
    }
    const auto& chosen = settings.jammed_channels;
    if (!chosen.empty() &&
        (settings.jammer != jammer::informed ||
         chosen.size() != static_cast<std::size_t>(settings.jammed) ||
         std::set(chosen.begin(), chosen.end()).size() != chosen.size())) {
        reject("jammed_channels",
               "is only for the informed jammer, and must list as many different "
               "channels as `jammed` says");
    }
}

} // namespace

void emulator_settings::validate() const
{
    check_ranges(*this);
    check_network(*this);
    for (const physical_state& state : states) {
        check_ranges(state);
        double power = state.taps.empty() ? 1.0 : 0.0;
        for (const auto& tap : state.taps) {
            power += std::norm(tap);
        }
        if (state.taps.size() > max_taps || !std::isnormal(power)) {
            reject("taps",
                   "must be up to " + std::to_string(max_taps) +
                       " finite gains, not all zero");
        }
        if (state.recording && state.interferer != interferer::recording) {
            reject("recording", "cannot go with another interferer");
        }
        if (state.recording && state.recording->size() > max_recording_samples) {
            reject("recording",
                   "has more than the limit of " + std::to_string(max_recording_samples) +
                       " samples");
        }
    }
}

} // namespace gr::rendezvous
