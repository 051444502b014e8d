// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/hop_walker.h"

#include "network/topology.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::rendezvous {
namespace {

std::uint64_t group_of(std::uint64_t trial)
{
    return (trial - first_extra_trial) / importance_sampler::cycle % sampling_groups;
}

} // namespace

hop_walker::hop_walker(const node_description& first,
                       const node_description& second,
                       const emulator_description& emulator)
    : slot_simulator(first, second, emulator, true),
      d_model(emulator.model),
      d_listeners(has_one_listener(emulator.settings.until) ? 1 : 2),
      d_is_custom(first.hopping.kind() == policy_kind::custom ||
                  second.hopping.kind() == policy_kind::custom),
      d_observes(d_hoppers[0].observes() || d_hoppers[1].observes()),
      d_efficiency(first.settings.slot_efficiency()),
      d_failed(d_aligned ? 0 : 4096)
{
    if (!d_skipper) {
        return;
    }
    for (hopper& node : d_hoppers) {
        node.start(first_extra_trial - 1);
    }
    find_period();
    d_protocols_period = d_now.period;
    d_offsets = d_now.period > 0 ? std::gcd(d_hoppers[0].host()->period(),
                                            d_hoppers[1].host()->period())
                                 : 0;
    if (d_model.kind() == dynamics::fast && !d_states.is_paired()) {
        d_mean_r = d_model.mean_r();
    }
    protocol_algorithm& listener = *d_hoppers[0].host()->protocol();
    if (mode_at(first.hopping, 0) == slot_mode::listen && listener.is_periodic() &&
        !d_hoppers[1].host()->protocol()->is_periodic()) {
        const listening once = listener.next_listening(0);
        const std::uint64_t cycle = listener.next_listening(once.end).first - once.first;
        for (std::uint32_t group = 0; group < sampling_groups; group++) {
            d_gaps.emplace_back(second.settings.seed, group, cycle);
        }
    }
}

void hop_walker::begin(std::uint64_t trial)
{
    d_importance = &d_states.begin_biased(trial);
    set_clocks(trial);
    d_drift = d_clocks[1].error - d_clocks[0].error;
    d_now = {};
    d_now.trial = trial;
    d_now.keyed_draws = draws(&algorithm_host::keyed_draws);
    d_now.work = 8 + d_model.channels() / 4;
    d_listed.clear();
    even_draws* const gaps = d_gaps.empty() ? nullptr : &d_gaps[group_of(trial)];
    if (gaps != nullptr) {
        gaps->forget();
        d_hoppers[1].host()->protocol()->spread_gaps = gaps;
    }
    list_phase(trial);
    if (d_skipper) {
        d_skipper->begin(trial);
        d_now.period = d_protocols_period;
    }
    if (gaps != nullptr) {
        gaps->set_offset(d_hoppers[0].phase() - d_hoppers[1].phase());
    }
}

// If both nodes begin at random, what is listed is how far they are apart.
void hop_walker::list_phase(std::uint64_t trial)
{
    std::uint64_t number = d_importance->number();
    hopper& first = d_hoppers[0];
    hopper& second = d_hoppers[1];
    if (!d_skipper && !(first.is_ahead() && second.is_ahead())) {
        (first.is_ahead() ? first : second).list_phase(number);
        return;
    }
    second.start(trial);
    std::uint64_t shift = second.phase();
    // A protocol's time is mostly decided by where the listener is at the first packet.
    // If each group spreads that evenly, the error is far smaller, and still shows.
    if (const std::uint64_t period = first.host()->period();
        d_skipper && period > 0 && offsets() <= 2048) {
        constexpr std::uint64_t cycle = importance_sampler::cycle;
        const std::uint64_t turn = (trial - first_extra_trial) / cycle;
        number = (group_of(trial) << 24U) * period + turn / sampling_groups * cycle +
                 trial % cycle;
        protocol_algorithm& sender = *second.host()->protocol();
        if (!sender.is_periodic()) {
            shift = period - sender.next_sending({ 0, 0, 0 }) % period;
        }
    }
    first.list_phase(number, shift);
}

std::uint64_t hop_walker::quiet_until()
{
    // A trial that goes on at a steady rate has left the nodes' schedules far behind.
    return d_skipper && !d_now.replaying && d_now.steady_until == 0
               ? d_skipper->quiet_until(d_now.slot, last_to_skip_to(no_slot / 4))
               : 0;
}

inline std::uint64_t hop_walker::last_to_skip_to(std::uint64_t end) const
{
    return (d_now.period > 0 ? std::min(end, d_now.lead_in + d_now.period) : end) - 1;
}

// After a leap over a long drift, the rest may have to be stepped through.
bool hop_walker::walk_within(std::uint64_t end, double most_work, weighted_trials& tally)
{
    while (d_now.slot < end && tally.unmet() > 0.0) {
        if (d_now.slot < d_now.steady_until) {
            go_steadily(end, tally);
        } else if (d_now.replaying) {
            replay(end, tally);
        } else if (!d_aligned && static_cast<double>(d_now.work) > most_work) {
            return false;
        } else {
            skip_slots_apart(end);
            step(tally);
        }
        if (d_now.slot == d_now.next_lap) {
            end_lap();
        }
    }
    if (d_now.slot >= 2 * d_now.before[1].slot) {
        d_now.before = { d_now.before[1], d_now };
    }
    return true;
}

inline void hop_walker::skip_slots_apart(std::uint64_t end)
{
    if (d_skipper) {
        d_now.slot = d_skipper->next(d_now.slot, last_to_skip_to(end));
    } else if (d_now.has_tables && d_now.period > 0) {
        const std::uint64_t slot =
            d_tables[0].next_together(d_tables[1], d_now.slot, last_to_skip_to(end));
        d_now.work += slot / 16 - d_now.slot / 16;
        d_now.slot = slot;
    }
}

void hop_walker::go_steadily(std::uint64_t end, weighted_trials& tally)
{
    end = std::min({ end, d_now.steady_until, d_now.next_lap });
    tally.add_steady(d_now.steady_rate, d_now.slot, end, weight());
    d_now.hazard += d_now.steady_rate * static_cast<double>(end - d_now.slot);
    d_now.slot = end;
}

std::uint64_t hop_walker::other_work() const
{
    return d_hoppers[0].earlier_work() + d_hoppers[1].earlier_work() +
           (draws(&algorithm_host::keyed_draws) - d_now.keyed_draws) / 3;
}

std::uint64_t hop_walker::offsets() const
{
    if (d_skipper) {
        return d_hoppers[0].is_ahead() ? d_offsets : 0;
    }
    const hopper& ahead = d_hoppers[d_hoppers[0].is_ahead() ? 0 : 1];
    return ahead.is_ahead() ? ahead.host()->period() : 0;
}

bool hop_walker::tries_new_offset() const
{
    return d_now.chances == 0 && d_now.period > 0 && !d_importance->is_biased() &&
           d_importance->number() < offsets();
}

// In aligned slots the mini-slots are not drawn either, and count as the slot efficiency.
void hop_walker::step(weighted_trials& tally)
{
    const std::uint64_t slot = d_now.slot;
    const auto hop_of = [&](hopper& node) {
        return d_aligned ? node.roughly_at(d_now.trial, slot)
                         : node.at(d_now.trial, slot);
    };
    const std::array hops{ hop_of(d_hoppers[0]), hop_of(d_hoppers[1]) };
    if (slot == 0 && !d_skipper) {
        find_period();
    }
    if (!d_aligned) {
        step_offset(hops, tally);
    } else if (d_one_radio) {
        pair_up(hops[0], hops[1], tally);
    } else {
        const std::vector<hop>& others = d_hoppers[1].radios_at(d_now.trial, slot);
        for (const hop& own : d_hoppers[0].radios_at(d_now.trial, slot)) {
            for (const hop& other : others) {
                pair_up(own, other, tally);
            }
        }
        d_now.work += d_hoppers[0].radios() + others.size();
    }
    if (d_now.chances >= 64 && d_model.kind() == dynamics::slow) {
        count_visits(hops);
    }
    if (d_observes) {
        observe(0, d_now.trial, slot, hops[0], false);
        observe(1, d_now.trial, slot, hops[1], false);
        tally.reach(slot + 1, weight()); // the states sensed decide what comes next
        d_now.work += d_is_custom ? 1 : d_model.kind() == dynamics::markov ? 12 : 6;
    }
    d_now.work += d_is_custom && is_cheap_wait(hops) && slot % 16 != 0 ? 0 : 1;
    if (++d_now.slot == d_now.lead_in + (d_is_custom ? 2 : 1) * d_now.period &&
        d_now.period > 0) {
        check_period(tally);
    }
    if (d_now.slot == 16 + 4 * d_model.channels()) {
        find_blind_rate(tally);
    }
    if (d_now.cycle > 0 && d_now.slot >= d_now.own.next_look) {
        d_now.slot >= d_now.own.end ? begin_stretch() : look_at_stretch();
    }
}

inline bool hop_walker::may_meet(const hop& first, const hop& second) const
{
    return d_listeners == 1 ? reception_rule::hears(first, second, true)
                            : reception_rule::coincide(first, second, true);
}

inline void
hop_walker::pair_up(const hop& first, const hop& second, weighted_trials& tally)
{
    if (!may_meet(first, second) || d_jammer.blocks(first.channel)) {
        return;
    }
    const coincidence both{ d_now.slot - d_now.lead_in,
                            first.channel,
                            { first.mode, second.mode } };
    offer(chance(both, d_now.slot), d_now.slot, tally);
    if (!d_gaps.empty()) {
        d_gaps[group_of(d_now.trial)].set_apart();
    }
    if (d_now.period > 0 && d_now.slot >= d_now.lead_in) {
        d_listed.push_back(both);
    }
}

// Unless both nodes do both, there is one listener, which is deaf only if it sends too.
double hop_walker::chance(const coincidence& both, std::uint64_t slot)
{
    if (both.fixed_chance >= 0.0) {
        return both.fixed_chance;
    }
    const auto [first, second] = both.modes;
    const int listener =
        d_listeners == 1 || first == slot_mode::listen || second == slot_mode::send ? 0
                                                                                    : 1;
    const double efficiency =
        both.modes[listener] == slot_mode::both ? d_efficiency : 1.0;
    if (!d_mean_r.empty()) {
        return efficiency * d_mean_r[both.channel];
    }
    if (first == second && d_listeners == 2) {
        return d_efficiency *
               d_model.r()[d_states.state(d_now.trial, both.channel, slot)];
    }
    return efficiency * d_states.own_r(listener, d_now.trial, both.channel, slot);
}

void hop_walker::offer(double chance, std::uint64_t slot, weighted_trials& tally)
{
    tally.add(chance, slot + 1, weight());
    d_now.hazard +=
        chance * (1.0 + chance / 2.0); // it is used only where chances are small
    d_now.chances++;
    // A chain's state takes a draw for each binary digit of the time since the last.
    const auto digits =
        64U - __builtin_clzll((slot - std::exchange(d_now.last_chance, slot)) | 1U);
    d_now.work += d_model.kind() == dynamics::markov && !d_is_custom ? 2 + 2 * digits : 1;
}

// One draw decides for both directions, which fall in different slots here.
void hop_walker::step_offset(const std::array<hop, 2>& hops, weighted_trials& tally)
{
    const std::uint64_t trial = d_now.trial;
    const auto slot = static_cast<std::int64_t>(d_now.slot);
    for (int node = 0; node < d_listeners; node++) {
        const auto weigh = [&](std::int64_t deciding) {
            const double r = d_states.own_r(node, trial, hops[node].channel, deciding);
            failed_draw& draw = d_failed[deciding % d_failed.size()];
            const double above =
                draw.trial == trial && draw.slot == deciding ? draw.r : 0.0;
            if (r > above) {
                offer((r - above) / (1.0 - above), slot, tally);
                draw = { trial, deciding, r };
            } else {
                tally.reach(slot + 1, weight()); // which a dead state has changed too
            }
            return false;
        };
        if (!hops[node].is_idle() && !d_jammer.blocks(hops[node].channel)) {
            hears_offset(node, trial, slot, hops[node], weigh);
            d_now.own.may_meet =
                d_now.own.may_meet || (d_now.own.end > 0 && could_hear(node, hops[node]));
        }
    }
    d_now.work += 2;
}

//! With some choice of mini-slots, and in some state that the trial may have.
bool hop_walker::could_hear(int node, const hop& own)
{
    const auto count = static_cast<std::uint32_t>(d_settings.mini_slots);
    return any_overlap(
        node,
        static_cast<std::int64_t>(d_now.slot),
        [&](std::int64_t other, double lateness) {
            hop sent = d_hoppers[1 - node].roughly_at(d_now.trial, other);
            hop listener = own;
            for (std::uint32_t k = 0; sent.channel == own.channel && k < count * count;
                 k++) {
                sent.mini_slot = k % count;
                listener.mini_slot = k / count;
                if (is_audible(node, listener, sent, lateness)) {
                    return !d_states.is_dead(node, d_now.trial, own.channel);
                }
            }
            return false;
        });
}

// Who can hear whom changes only as a beacon's end passes that of a mini-slot.
void hop_walker::begin_stretch()
{
    constexpr double margin = 4.0; // slots, for the rounding of the reception rule
    constexpr double latest = 0x1p48;
    const auto slot = static_cast<double>(d_now.slot);
    const std::int64_t length = d_layout.samples();
    const double mini_slot =
        static_cast<double>(length) / static_cast<double>(d_settings.mini_slots);
    const double speed = d_drift * static_cast<double>(length);
    const double delay =
        d_clocks[1].offset - d_clocks[0].offset + speed * (slot - margin);
    double end = latest;
    const std::int64_t before = d_settings.guard_samples / 2;
    for (const std::int64_t guard : { before, d_settings.guard_samples - before }) {
        for (const double side : { -1.0, 1.0 }) {
            const double ahead = (side * (static_cast<double>(guard) + 0.5) - delay) *
                                 std::copysign(1.0, speed);
            const double samples =
                ahead - mini_slot * (std::ceil(ahead / mini_slot) - 1.0);
            end = std::min(end, std::ceil(slot + samples / std::abs(speed)));
        }
    }
    // A stretch that was too short to be looked at may hide a chance.
    d_now.barren_since = d_now.own.is_barren && !d_now.own.may_meet
                             ? std::optional(d_now.barren_since.value_or(d_now.own.slot))
                             : std::nullopt;
    d_now.own = { { d_now.slot, d_now.chances, d_now.hazard },
                  static_cast<std::uint64_t>(end),
                  0,
                  draws() };
    d_now.own.next_look = std::min(
        d_now.slot + d_now.cycle * ((15 + d_now.cycle) / d_now.cycle), d_now.own.end);
    d_now.cycle = slot < latest ? d_now.cycle : 0;
}

// A rate is good to 2% from 2,000 chances. Fewer will do if the nodes are unlikely to
// meet before the stretch ends, as the errors of many stretches then average out.
void hop_walker::look_at_stretch()
{
    constexpr std::uint64_t margins = 8;
    stretch& own = d_now.own;
    const std::uint64_t walked = d_now.slot - own.slot;
    const bool repeats = !d_hoppers[0].draws_its_own_hops() &&
                         !d_hoppers[1].draws_its_own_hops() && draws() == own.draws;
    const double rate = (d_now.hazard - own.hazard) / static_cast<double>(walked);
    const double to_come =
        std::min(rate * static_cast<double>(own.end - d_now.slot), 1.0);
    const std::uint64_t chances = d_now.chances - own.chances;
    const double least = std::max(repeats ? 32.0 : 256.0, 2000 * std::pow(to_come, 3));
    const bool is_measured =
        d_model.kind() == dynamics::slow && (repeats || walked >= 256 * d_now.cycle) &&
        (repeats ? static_cast<double>(chances) >= least : are_enough(chances, least));
    own.next_look = std::min(d_now.slot + walked, own.end);
    own.is_barren = repeats && !own.may_meet;
    if ((is_measured || own.is_barren) && own.end > d_now.slot + margins) {
        d_now.steady_rate = rate;
        d_now.steady_until = d_drift == 0.0 ? UINT64_MAX : own.end - margins;
        own.next_look = own.end;
    }
}

void hop_walker::end_lap()
{
    const milestone& first = d_now.laps[0].slot == 0 ? d_now : d_now.laps[0];
    d_now.laps = { first, d_now };
    d_now.next_lap += d_now.laps[0].slot;
}

// A user's algorithm may wait for thousands of slots, and give them all in one batch.
bool hop_walker::is_cheap_wait(const std::array<hop, 2>& hops)
{
    std::uint64_t batches = 0;
    for (const hopper& node : d_hoppers) {
        batches += node.host() != nullptr ? node.host()->batches().value_or(0) : 0;
    }
    return std::exchange(d_batches, batches) == batches &&
           (hops[0].is_idle() || hops[1].is_idle());
}

std::uint64_t hop_walker::draws(std::uint64_t (algorithm_host::*kind)() const) const
{
    std::uint64_t count = 0;
    for (const hopper& node : d_hoppers) {
        count += node.host() != nullptr ? (node.host()->*kind)() : 0;
    }
    return count;
}

// Blind nodes on states that are fixed have the same chance in every slot.
void hop_walker::find_blind_rate(weighted_trials& tally)
{
    if (d_model.kind() != dynamics::slow || !d_aligned || !d_one_radio ||
        d_now.replaying || !d_hoppers[0].chance_of(0) || !d_hoppers[1].chance_of(0)) {
        return;
    }
    double total = 0.0;
    for (std::uint32_t channel = 0; channel < d_model.channels(); channel++) {
        const double share = d_hoppers[0].chance_of(channel).value_or(0.0) *
                             d_hoppers[1].chance_of(channel).value_or(0.0);
        if (share > 0.0 && !d_jammer.blocks(channel)) {
            total +=
                share * chance({ 0, channel, { slot_mode::both, slot_mode::both } }, 0);
        }
    }
    tally.reach(d_now.slot, weight());
    d_now.steady_rate = -std::log1p(-std::min(total, 1.0 - 1e-15));
    d_now.steady_until = UINT64_MAX;
}

inline void hop_walker::count_visits(const std::array<hop, 2>& hops)
{
    const bool is_first = !std::exchange(d_now.counts_visits, true);
    for (const int node : { 0, 1 }) {
        if (is_first) {
            d_visits[node].assign(d_model.channels(), 0.0);
        }
        if (!hops[node].is_idle()) {
            d_visits[node][hops[node].channel]++;
        }
    }
}

// A node may seldom use the one good channel. A trial that is still going has then had
// all its chances on the bad ones, whose rate is far too low. Unless both nodes are
// blind they may never coincide on the good one, so it need only have been likely to come
// up often.
bool hop_walker::are_enough(std::uint64_t chances, double least)
{
    if (static_cast<double>(chances) < least || !d_now.counts_visits) {
        return static_cast<double>(chances) >= least;
    }
    std::array<double, 3> sums{}; // of each channel's coincidences, times 1, r and r^2
    for (std::uint32_t channel = 0; channel < d_model.channels(); channel++) {
        double share = d_jammer.blocks(channel) ? 0.0 : 1.0;
        for (const int node : { 0, 1 }) {
            share *= d_hoppers[node].chance_of(channel).value_or(d_visits[node][channel]);
        }
        double r = 0.0;
        for (int node = 0; node < d_listeners && share > 0.0; node++) {
            r = std::max(r, d_states.own_r(node, d_now.trial, channel, 0));
        }
        sums = { sums[0] + (r > 0.0 ? share : 0.0),
                 sums[1] + share * r,
                 sums[2] + share * r * r };
    }
    const bool are_blind = d_hoppers[0].chance_of(0) && d_hoppers[1].chance_of(0);
    return static_cast<double>(chances) * sums[1] * sums[1] >=
           (are_blind ? least : 128.0) * sums[0] * sums[2];
}

void hop_walker::find_period()
{
    const std::uint64_t longest = 1U << (d_skipper ? 30U : 22U);
    std::uint64_t period = 1;
    bool has_periods = true;
    for (const hopper& node : d_hoppers) {
        const std::uint64_t own = node.host() != nullptr ? node.host()->period() : 0;
        if (own > longest) {
            return;
        }
        has_periods &= own > 0;
        period = std::lcm(period, std::max<std::uint64_t>(own, 1));
        d_now.lead_in = std::max(d_now.lead_in, own > 0 ? node.host()->lead_in() : 0);
    }
    if (!d_aligned) {
        // Slots can be leapt over only where an algorithm need not be called for each.
        d_now.cycle = d_is_custom || d_observes ? 0 : period;
        d_now.own.next_look = d_now.lead_in + 32;
        const double lap = static_cast<double>(period) / std::abs(d_drift);
        d_now.next_lap = lap < 0x1p60 ? static_cast<std::uint64_t>(lap) : UINT64_MAX;
    }
    if (!d_aligned || d_observes || !has_periods) {
        return;
    }
    // A user's algorithm may have a wrong period, or random numbers of its own.
    const std::uint64_t watched = d_is_custom ? 2048 : 16;
    d_now.period = period * ((watched + period - 1) / period);
    d_now.has_tables = !d_is_custom && !d_skipper && d_one_radio &&
                       d_tables[0].begin(d_hoppers[0]) && d_tables[1].begin(d_hoppers[1]);
    d_now.draws = draws();
    d_now.own_draws = draws(&algorithm_host::own_draws);
}

void hop_walker::check_period(weighted_trials& tally)
{
    const std::size_t half = d_listed.size() / (d_is_custom ? 2 : 1);
    const auto second = d_listed.begin() + static_cast<std::ptrdiff_t>(half);
    const auto recurs = [this](const coincidence& a, const coincidence& b) {
        return a.slot + d_now.period == b.slot && a.channel == b.channel &&
               a.modes == b.modes;
    };
    const bool repeats =
        draws() == d_now.draws &&
        (!d_is_custom ||
         std::equal(d_listed.begin(), second, second, d_listed.end(), recurs));
    const bool is_slow = d_model.kind() == dynamics::slow;
    if (repeats) {
        d_listed.resize(half);
    } else if (is_slow && d_one_radio && !d_is_custom &&
               draws(&algorithm_host::own_draws) == d_now.own_draws) {
        list_with_random_channels();
    } else {
        d_now.period = 0;
        return;
    }
    d_now.replaying = d_now.slot;
    if (is_slow) {
        fix_chances();
        tally.reach(d_now.slot, weight());
    }
}

// A random channel is drawn afresh in each slot, so it gives the same chance in every
// period.
void hop_walker::list_with_random_channels()
{
    d_listed.clear();
    for (std::uint64_t slot = 0; slot < d_now.period; slot++) {
        std::array<hop, 2> hops{};
        double share = 1.0;
        std::optional<std::uint32_t> fixed;
        for (const int node : { 0, 1 }) {
            const std::int64_t code = d_hoppers[node].undrawn_at(d_hoppers[node].phase() +
                                                                 d_now.lead_in + slot);
            hops[node].mode = mode_of(code);
            if (const std::int64_t channel = channel_of(code);
                channel == algorithm::any) {
                share /=
                    static_cast<double>(d_hoppers[node].host()->view().available.size());
            } else {
                share = channel == algorithm::idle || fixed.value_or(channel) != channel
                            ? 0.0
                            : share;
                fixed = channel;
            }
        }
        if (share == 0.0 || !may_meet(hops[0], hops[1])) {
            continue;
        }
        coincidence both{ slot, 0, { hops[0].mode, hops[1].mode }, 0.0 };
        const std::uint32_t end = fixed ? *fixed + 1 : d_model.channels();
        for (std::uint32_t channel = fixed.value_or(0); channel < end;
             channel++, d_now.work++) {
            if (!d_jammer.blocks(channel) && d_hoppers[0].host()->has_channel(channel) &&
                d_hoppers[1].host()->has_channel(channel)) {
                both.fixed_chance += share * chance({ slot, channel, both.modes }, 0);
            }
        }
        d_listed.push_back(both);
    }
    d_now.work += d_now.period;
}

// Where the chances are small and evenly spread, their places make no difference.
void hop_walker::fix_chances()
{
    constexpr double most_unevenness = 0.002;
    double hazard = 0.0;
    for (coincidence& both : d_listed) {
        both.fixed_chance = chance(both, 0);
        hazard -= std::log1p(-both.fixed_chance);
    }
    d_now.listed_rate = hazard / static_cast<double>(d_now.period);
    double so_far = 0.0;
    bool is_even = std::isfinite(hazard);
    for (const coincidence& both : d_listed) {
        const double steady = d_now.listed_rate * static_cast<double>(both.slot);
        is_even &= std::max(steady - so_far, so_far + both.fixed_chance - steady) <
                   most_unevenness;
        so_far += both.fixed_chance;
    }
    if (is_even) {
        d_now.steady_rate = d_now.listed_rate;
        d_now.steady_until = UINT64_MAX;
    }
}

void hop_walker::replay(std::uint64_t end, weighted_trials& tally)
{
    std::uint64_t& start = *d_now.replaying;
    while (!d_listed.empty() && start + d_listed[d_now.next].slot < end &&
           tally.unmet() > 0.0) {
        const std::uint64_t slot = start + d_listed[d_now.next].slot;
        offer(chance(d_listed[d_now.next], slot), slot, tally);
        if (++d_now.next == d_listed.size()) {
            d_now.next = 0;
            start += d_now.period;
        }
    }
    d_now.slot = end;
    // Once a bin holds a period, the places within one no longer matter.
    if (d_model.kind() == dynamics::slow && end / 64 > d_now.lead_in + d_now.period) {
        d_now.steady_rate = d_now.listed_rate;
        d_now.steady_until = UINT64_MAX;
    }
}

bool hop_walker::is_dead(std::uint32_t channel)
{
    return d_states.is_dead(0, d_now.trial, channel) &&
           (d_listeners == 1 || d_states.is_dead(1, d_now.trial, channel));
}

bool hop_walker::is_stuck()
{
    if (d_now.steady_until == UINT64_MAX) {
        return d_now.steady_rate == 0.0;
    }
    if (d_skipper && d_skipper->is_exhausted()) {
        return true;
    }
    // Drift takes the nodes through every offset in a lap.
    if (d_now.barren_since && d_now.laps[0].slot > 0 &&
        d_now.own.slot > *d_now.barren_since + d_now.laps[0].slot) {
        return true;
    }
    if (d_now.replaying && !std::exchange(d_now.checked_list, true)) {
        return std::all_of(d_listed.begin(), d_listed.end(), [&](auto both) {
            return d_model.kind() == dynamics::slow ? chance(both, 0) == 0.0
                                                    : is_dead(both.channel);
        });
    }
    if (d_now.slot < 64 + 8 * d_model.channels() || d_now.hazard > 0.0 ||
        std::exchange(d_now.checked_channels, true)) {
        return false;
    }
    for (std::uint32_t channel = 0; channel < d_model.channels(); channel++) {
        if (d_hoppers[0].may_visit(channel) && d_hoppers[1].may_visit(channel) &&
            !d_jammer.blocks(channel) && !is_dead(channel)) {
            return false;
        }
    }
    return true;
}

bool hop_walker::has_drawn_hops() const
{
    return std::any_of(d_hoppers.begin(), d_hoppers.end(), [](const hopper& node) {
        const algorithm_host* host = node.host();
        const auto drawn = host != nullptr ? host->sequence_drawn() : std::nullopt;
        return host != nullptr && (!drawn || drawn->count > 1);
    });
}

// The rate from this many chances is good to 2%, and its inverse has a bias of 0.05%.
bool hop_walker::settle()
{
    constexpr double least_chances = 2000;
    const milestone& since = d_drift == 0.0 ? d_now.before[0] : d_now.laps[0];
    const milestone& until = d_drift == 0.0 ? d_now : d_now.laps[1];
    if (d_now.steady_until != UINT64_MAX && d_model.kind() == dynamics::slow &&
        until.hazard > since.hazard &&
        are_enough(until.chances - since.chances, least_chances)) {
        d_now.steady_rate =
            (until.hazard - since.hazard) / static_cast<double>(until.slot - since.slot);
        d_now.steady_until = d_now.next_lap = UINT64_MAX;
    }
    return d_now.steady_until == UINT64_MAX;
}

} // namespace gr::rendezvous
