// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/plugin_probes.h"

#include "hopping/algorithm_host.h"
#include "model/checks.h"

#include <algorithm>

namespace gr::rendezvous {
namespace {

node_settings usual_node(int role)
{
    node_settings settings;
    settings.node_id = role + 1;
    return settings;
}

algorithm_host probing_host(const policy& hopping, int role)
{
    return { hopping, usual_node(role), role };
}

constexpr std::uint64_t most_earlier_slots = 1U << 20U;

struct sequence_lengths {
    std::uint64_t lead_in;
    std::uint64_t period;

    //! The most slots through which a node may have lived as a trial begins.
    std::uint64_t earlier_slots() const { return period > 0 ? lead_in + period : 0; }
};

//! Those that a custom algorithm sets, unless it has a shared clock.
std::optional<sequence_lengths> lengths_of(const policy& hopping, int role)
try {
    if (hopping.kind() != policy_kind::custom || hopping.shared_clock()) {
        return std::nullopt;
    }
    algorithm_host host = probing_host(hopping, role);
    host.start(first_extra_trial);
    return sequence_lengths{ host.lead_in(), host.period() };
} catch (const std::exception&) {
    return std::nullopt; // its first trial will say why
}

void add_hops(algorithm_host& host, std::uint64_t slot, std::vector<std::int64_t>& hops)
{
    for (std::int64_t radio = 0; radio < host.view().radios; radio++) {
        hops.push_back(host.hop(slot, radio));
    }
}

//! Plays a trial from slot 0, and then again from some later slots, with the same draws.
bool differs_from_later_slots(algorithm_host& host, std::uint64_t trial, bool is_brief)
{
    constexpr std::uint64_t most_calls = 1U << 13U;
    const std::uint64_t most_slots = is_brief ? 24 : 1U << 20U;
    constexpr std::uint64_t compared_slots = 1024;
    host.start(trial);
    const std::uint64_t length = host.lead_in() + 2 * host.period();
    const std::uint64_t calls_before = host.batches().value_or(0);
    std::vector<std::int64_t> played;
    std::vector<std::uint64_t> draws_before;
    for (std::uint64_t slot = 0; slot < std::min(length, most_slots) &&
                                 host.batches().value_or(0) < calls_before + most_calls;
         slot++) {
        draws_before.push_back(host.stream_position());
        add_hops(host, slot, played);
    }
    const std::uint64_t slots = draws_before.size();
    const auto radios = static_cast<std::uint64_t>(host.view().radios);
    // A counter shows here even if it changes a hop only much later. Calls that give many
    // hops would end at different slots.
    const bool compares_numbers =
        is_brief && host.batches() == calls_before + slots * radios;
    const std::string numbers = compares_numbers ? host.kept_numbers() : "";
    for (const std::uint64_t first :
         { 1 + trial % 3, slots / 7, slots / 3, slots * 4 / 9, slots * 7 / 8 }) {
        if (first == 0 || first >= slots) {
            continue;
        }
        host.start(trial);
        host.set_stream_position(draws_before[first]);
        std::vector<std::int64_t> hops;
        for (std::uint64_t slot = first; slot < std::min(first + compared_slots, slots);
             slot++) {
            add_hops(host, slot, hops);
        }
        if (!std::equal(hops.begin(), hops.end(), &played[first * radios])) {
            return true;
        }
        if (is_brief) {
            return compares_numbers && host.kept_numbers() != numbers;
        }
    }
    return false;
}

//! A state may matter only after some draws, so a thorough look adds many brief trials.
bool is_seen_to_keep_state(algorithm_host host, bool is_thorough)
try {
    constexpr std::uint64_t few = 4;
    for (std::uint64_t k = 0; k < (is_thorough ? 200 : few); k++) {
        if (differs_from_later_slots(
                host, first_extra_trial + k, !is_thorough || k >= few)) {
            return true;
        }
    }
    return false;
} catch (const std::exception&) {
    return true; // it may have failed for lack of the earlier calls
}

bool is_seen_not_to_repeat(algorithm_host& host)
{
    constexpr std::uint64_t longest = 4096;
    if (host.period() == 0 || host.lead_in() + host.period() > longest) {
        return false;
    }
    const std::uint64_t draws = host.draws();
    const std::uint64_t end = host.lead_in() + slots_to_test(host.period());
    std::vector<std::int64_t> hops;
    for (std::uint64_t slot = 0; slot < end && host.draws() == draws; slot++) {
        add_hops(host, slot, hops);
    }
    const auto at = [&](std::uint64_t slot) {
        return hops.begin() + static_cast<std::ptrdiff_t>(slot) * host.view().radios;
    };
    return host.draws() == draws && !std::equal(at(host.lead_in() + host.period()),
                                                hops.end(),
                                                at(host.lead_in()));
}

} // namespace

bool lacks_period(const policy& hopping)
{
    const auto lengths = lengths_of(hopping, 0);
    return lengths && lengths->period == 0;
}

bool observes_earlier_slots(const policy& hopping)
{
    const bool observes = hopping.info() != nullptr && hopping.info()->observes;
    const auto has_some = [&](int role) {
        const auto lengths = lengths_of(hopping, role);
        return lengths && lengths->earlier_slots() > 1;
    };
    return observes && (has_some(0) || has_some(1));
}

void check_earlier_slots(const policy& hopping, std::uint64_t slots)
{
    if (slots > most_earlier_slots) {
        reject("policy",
               hopping.name() +
                   " keeps a counter, a list or other state that hop() changes, so it "
                   "must be run through the slots before each trial. Its period and "
                   "lead-in have " +
                   std::to_string(slots) +
                   " slots, and the limit for this is 1,048,576. Remove that state, and "
                   "use the argument slot instead");
    }
}

void check_earlier_slots(const policy& hopping, const node_settings& settings, int role)
{
    const auto lengths = lengths_of(hopping, role);
    const std::uint64_t slots = lengths ? lengths->earlier_slots() : 0;
    if (slots > most_earlier_slots && keeps_state(hopping, settings, role)) {
        check_earlier_slots(hopping, slots);
    }
}

bool has_wrong_period(const policy& hopping)
try {
    if (hopping.kind() != policy_kind::custom || hopping.shared_clock() ||
        hopping.info()->observes || hopping.info()->learns) {
        return false;
    }
    algorithm_host host = probing_host(hopping, 0);
    for (std::uint64_t k = 0; k < 8; k++) {
        host.start(first_extra_trial + k);
        if (is_seen_not_to_repeat(host)) {
            return true;
        }
    }
    return false;
} catch (const std::exception&) {
    return false;
}

bool is_seen_only_to(slot_mode mode, const policy& hopping, int role)
try {
    if (hopping.kind() != policy_kind::custom) {
        return false;
    }
    algorithm_host host = probing_host(hopping, role);
    for (std::uint64_t k = 0; k < 16; k++) {
        host.start(first_extra_trial + k);
        for (std::uint64_t slot = 0; slot < 256; slot++) {
            const std::int64_t code = host.hop(slot);
            if (code != algorithm::idle && mode_of(code) != mode) {
                return false;
            }
        }
    }
    return true;
} catch (const std::exception&) {
    return false;
}

// What an algorithm makes of its observations cannot be tried in advance.
bool keeps_state(const policy& hopping, const node_settings& settings, int role)
{
    if (hopping.kind() != policy_kind::custom) {
        return false;
    }
    if (hopping.info()->observes || hopping.info()->learns) {
        return true;
    }
    probe_results& known = *hopping.d_probed;
    const auto is_seen = [&](const node_settings& node, bool is_thorough) {
        const std::string key = std::to_string(role) + ' ' +
                                std::to_string(node.node_id) + ' ' +
                                std::to_string(node.lead_slots) + hopping.to_json();
        std::unique_lock lock(known.mutex);
        if (known.keeps_state.count(key) == 0) {
            lock.unlock(); // the algorithm may wait for Python's lock
            const bool found =
                is_seen_to_keep_state({ hopping, node, role }, is_thorough);
            lock.lock();
            known.keeps_state.emplace(key, found);
        }
        return known.keeps_state.at(key);
    };
    // Each of a network's nodes cannot have the thorough look.
    node_settings own = usual_node(role);
    own.node_id = settings.node_id;
    own.lead_slots = settings.lead_slots;
    return is_seen(usual_node(role), true) || is_seen(own, false);
}

} // namespace gr::rendezvous
