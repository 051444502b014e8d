// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/imposed_air.h"

#include "hopping/catalogue.h"
#include "model/combinations.h"
#include "slots/reception_rule.h"

namespace gr::rendezvous {

void imposition::validate() const
{
    check_emulator_settings(model, network);
    known_settings known{ &model, nullptr, &network, {}, level::usrp };
    if (crowd && network.nodes > 2) {
        known.policies = { &*crowd };
    }
    check_combinations(known);
    if (must_choose_channels(network)) {
        reject("jammed_channels",
               "must be given, as a radio does not know the nodes' policies");
    }
    if (network.nodes > 2) {
        check_channels("p", crowd.value().channels(), model.channels());
        check_enough_radios(*crowd);
    }
}

imposed_air::imposed_air(const imposition& what)
    : d_what(what),
      d_states(what.model, what.network.seed),
      d_jammer(what.network, what.model.channels()),
      d_network(what.network)
{
}

bool imposed_air::lets_through(const slot_plan& plan)
{
    return !is_jammed(plan) && !collides(plan) &&
           d_states.reaches(1 - plan.role, plan.trial, plan.channel, plan.trial_slot);
}

bool imposed_air::is_busy(const slot_plan& plan)
{
    return is_jammed(plan) ||
           d_states.is_busy(plan.role, plan.trial, plan.channel, plan.trial_slot);
}

bool imposed_air::is_jammed(const slot_plan& plan)
{
    d_jammer.move_to(plan.trial, plan.trial_slot, {});
    return d_jammer.blocks(plan.channel);
}

bool imposed_air::collides(const slot_plan& plan)
{
    for (std::uint32_t place = d_crowd.size() + 2; place < d_network.nodes(); place++) {
        node_settings settings;
        settings.node_id = place + 1;
        settings.seed = d_what.network.seed;
        settings.max_slots = INT64_MAX;
        settings.mini_slots = plan.mini_slots;
        d_crowd.push_back(hopper::at_place(*d_what.crowd, settings, place));
    }
    const auto& near = d_network.neighbours(1 - plan.role);
    return std::any_of(near.begin(), near.end(), [&](const topology::neighbour& other) {
        if (other.node < 2) {
            return false;
        }
        const hop sent = d_crowd[other.node - 2].at(plan.trial, plan.trial_slot);
        return sent.channel == plan.channel && sent.sends() &&
               reception_rule::collide(static_cast<double>(slot_layout::beacon_start(
                                           sent.mini_slot, plan.guard_samples)),
                                       static_cast<double>(plan.beacon_start));
    });
}

} // namespace gr::rendezvous
