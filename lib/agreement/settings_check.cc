// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/settings_check.h"

#include "slots/node_description.h"

#include <algorithm>
#include <stdexcept>

namespace gr::rendezvous {
namespace {

//! A setting below this is sent as it is, and any other as a digest that is not.
constexpr std::uint32_t plain_values = timing_fields::number_modulus / 2;

std::uint64_t mixed(std::uint64_t bits, std::uint64_t value)
{
    return keyed_random(bits, purpose::air).bits(value, 0, 0);
}

} // namespace

// Nodes may have different seeds unless they draw their channels, share random numbers or
// impose states.
settings_check::settings_check(const node_settings& settings,
                               const policy& hopping,
                               air_terms& terms)
    : d_terms(terms),
      d_channels(static_cast<std::int64_t>(hopping.channels())),
      d_lead_slots(settings.lead_slots),
      d_sets_seed(hopping.sets() || shares_draws(hopping) ? mixed(1, settings.seed) : 0)
{
    const random_sets sets = hopping.sets().value_or(random_sets{});
    set("channels", d_channels, true);
    set("trials", settings.trials, true);
    set("max_slots", settings.max_slots, true);
    set("lead_slots", settings.lead_slots, true);
    set("mini_slots", settings.mini_slots, true);
    set("guard_samples", settings.guard_samples, true);
    set("duplex", static_cast<std::uint64_t>(settings.duplex), false);
    set("the goal (link or meet)", static_cast<std::uint64_t>(settings.goal), false);
    set("set_sizes or overlap",
        mixed(mixed(sets.sizes[0], sets.sizes[1]),
              sets.independent ? -sets.common : sets.common),
        false);
    set_radio({});
    if (terms.point != 0) {
        set("the point", mixed(terms.point, terms.first_trial), false);
    }
}

void settings_check::set_radio(const radio_identity& radio)
{
    set("the list of frequencies", radio.frequencies, false);
    set("the model, crowd or jammer imposed", radio.model, false);
    set("seed", mixed(d_sets_seed, radio.seed), false);
}

void settings_check::set(const std::string& name, std::uint64_t value, bool is_number)
{
    const auto sent = static_cast<std::uint32_t>(
        value < plain_values ? value : plain_values + mixed(0, value) % plain_values);
    const auto found =
        std::find_if(d_settings.begin(), d_settings.end(), [&](const setting& each) {
            return each.name == name;
        });
    (found != d_settings.end() ? *found
                               : d_settings.emplace_back()) = { name, sent, is_number };
}

std::uint32_t settings_check::digest() const
{
    std::uint64_t bits = 0;
    for (const setting& each : d_settings) {
        bits = mixed(bits, each.own);
    }
    return bits % (1U << 30U);
}

void settings_check::fill_in(beacon_message& message, std::uint64_t slot) const
{
    timing_fields& timing = message.timing;
    if (d_explaining) {
        message.version = setting_version;
        timing = d_explaining->fields(slot);
        return;
    }
    message.version = timing_version;
    timing.fingerprint = digest() % 256;
    if (!timing.has_round_trip) {
        timing.round_trip = digest() / 256;
    }
}

bool settings_check::hear(const beacon_message& message)
{
    const timing_fields& timing = message.timing;
    if (message.version == roll_call_version) {
        if (d_terms.point != 0) {
            return false; // it is about to join this node, or this one will go to it
        }
        throw std::runtime_error(
            "the other node is running a sweep; run the same command on both hosts");
    }
    if (message.version != timing_version && message.version != setting_version) {
        throw std::runtime_error(
            "the other node speaks an incompatible protocol, version " +
            std::to_string(message.version) + " and not " +
            std::to_string(timing_version) + "; run the same release on both");
    }
    const bool is_whole = !timing.counting && !timing.has_round_trip;
    if (message.version == timing_version && timing.fingerprint == digest() % 256 &&
        (!is_whole || timing.round_trip == digest() / 256)) {
        d_verified_id = is_whole ? message.sender : d_verified_id;
        return !d_explaining && d_verified_id == message.sender;
    }
    if (!d_explaining) {
        std::vector<std::uint32_t> own;
        for (const setting& each : d_settings) {
            own.push_back(each.own);
        }
        d_explaining.emplace(own, d_channels, d_lead_slots);
    }
    if (message.version == setting_version) {
        d_explaining->hear(timing);
    }
    return false;
}

void settings_check::check()
{
    if (!d_explaining) {
        return;
    }
    d_explaining->count_slot();
    if (!d_explaining->is_over()) {
        return;
    }
    const auto& heard = d_explaining->heard();
    // At another point it has other settings, which are no fault of the user's.
    if (d_terms.point != 0 && heard.back() != d_settings.back().own) {
        d_terms.lose_peer("the other node is not at this point of the sweep");
    }
    std::string differences;
    for (std::size_t k = 0; k < d_settings.size(); k++) {
        const setting& each = d_settings[k];
        const std::uint32_t peer = heard[k].value_or(each.own);
        // The seed is sent only where it matters, which the settings before it decide.
        if (peer == each.own || (each.name == "seed" && !differences.empty())) {
            continue;
        }
        differences += (differences.empty() ? ": " : "; ") + each.name;
        differences += each.is_number && std::max(each.own, peer) < plain_values
                           ? " is " + std::to_string(each.own) + " here and " +
                                 std::to_string(peer) + " there"
                           : " differs";
        differences +=
            each.name == "max_slots" ? " (its default depends on the policy)" : "";
    }
    throw std::runtime_error("the other node has different settings" +
                             (differences.empty()
                                  ? ", and was not heard well enough to tell which; "
                                    "compare the settings on both hosts"
                                  : differences));
}

} // namespace gr::rendezvous
