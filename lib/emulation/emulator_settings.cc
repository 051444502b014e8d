// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/combinations.h"
#include "network/topology.h"
#include "slots/settings_fields.h"

#include <cmath>
#include <set>

namespace gr::rendezvous {
namespace {

void check_network(const emulator_settings& settings)
{
    check_combinations({ nullptr, nullptr, &settings });
    if ((settings.topology != "clique" || !settings.links.empty()) &&
        !topology(settings).link_between(0, 1) && settings.until == trial_end::pair) {
        reject("topology",
               "does not link nodes 1 and 2, whose meeting is to end each trial");
    }
    const auto& chosen = settings.jammed_channels;
    if (!chosen.empty() &&
        (settings.jammer != jammer::informed ||
         chosen.size() != static_cast<std::size_t>(settings.jammed) ||
         std::set(chosen.begin(), chosen.end()).size() != chosen.size())) {
        reject("jammed_channels",
               "must be as many different ones as are jammed, for the informed jammer");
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
