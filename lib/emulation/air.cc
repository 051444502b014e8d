// SPDX-License-Identifier: GPL-3.0-or-later
#include "emulation/air.h"

#include "emulation/resample.h"
#include "model/checks.h"
#include "phy/kernels.h"

namespace gr::rendezvous {
namespace {

// The draws that each node has in each slot.
enum draw : std::uint8_t { noise_key, interference_key, retune_key, hop_phase };

//! The amplitude of a retune's noise, and of a jammer's.
constexpr float loud = 10.0F * beacon_amplitude;

//! Slots between trials have draws of their own.
std::uint64_t draw_slot(const slot_plan& plan)
{
    return plan.in_trial ? plan.trial_slot : plan.slot + (1ULL << 60U);
}

//! The band's noise has lane 2.
std::uint64_t lane_of(int node) { return node < 2 ? node : node + 1; }

slot_use use_of(const slot_plan& plan)
{
    return { plan.channel,
             plan.samples,
             plan.beacon ? std::optional(plan.beacon_start) : std::nullopt,
             plan.deaf };
}

} // namespace

air::air(const channel_model& model, const emulator_settings& settings)
    : d_settings(settings),
      d_capture(settings),
      d_path(std::make_shared<radio_path>(model, settings)),
      d_noise(settings.seed),
      d_random(settings.seed, purpose::air),
      d_network(settings),
      d_jammer(settings, model.channels()),
      d_nodes(settings.nodes)
{
}

void air::check(const slot_plan& plan, std::int64_t elapsed) const
{
    if (plan.channel >= model().channels()) {
        reject("channels",
               "a node hops to channel " + std::to_string(plan.channel) +
                   ", but the model has only " + std::to_string(model().channels()));
    }
    check_range("cfo_hz", d_settings.cfo_hz, -plan.sample_rate / 2, plan.sample_rate / 2);
    const auto& first = d_nodes[0].slots;
    if (has_network(d_settings) && !first.empty() &&
        first.back().plan.samples != plan.samples) {
        reject("mini_slots",
               "and guard_samples must be the same on all nodes, in a network or with a "
               "jammer");
    }
    const double apart = slots_apart(
        d_settings, static_cast<double>(elapsed) / static_cast<double>(plan.samples));
    if (plan.lockstep_slots != 0 && apart > plan.lockstep_slots - 1.0) {
        reject("lead_slots",
               "slot_offset and clock_ppm put the nodes " + show(apart) +
                   " slots apart; nodes that share trials need a lead of at least that "
                   "plus one slot");
    }
    // The jammer takes the nodes' slots together, so they must not part without limit.
    if (plan.lockstep_slots == 0 && d_settings.jammed > 0 &&
        (d_settings.clock_ppm != 0.0 || d_settings.slot_offset > 1.0)) {
        reject(
            "jammed",
            "nodes that do not share trials cannot have a jammer together with a clock "
            "error, or with an offset of over a slot");
    }
}

bool air::add_plan(int node, const slot_plan& plan)
{
    const std::int64_t elapsed =
        plan.lockstep_slots != 0
            ? static_cast<std::int64_t>(plan.trial_slot) * plan.samples
            : plan.start_sample;
    const node_clock clock = clock_of(
        d_settings, node, plan.lockstep_slots != 0 ? plan.trial : 0, plan.samples);
    const bool begins_trial = plan.in_trial && plan.trial_slot == 0;
    const bool new_model =
        node == 0 && (begins_trial || plan.linked_to != 0) && d_next_model;
    if (new_model) {
        d_path = std::make_shared<radio_path>(*d_next_model, d_settings);
        d_next_model.reset();
    }
    check(plan, elapsed);

    timeline& line = d_nodes[node];
    const bool retuned = begins_trial || line.channel != plan.channel;
    line.slots.push_back({ plan, clock, clock.delay(elapsed), retuned, d_path, {} });
    line.channel = plan.channel;
    claim_bursts(node);
    return new_model;
}

void air::set_jammed(const std::vector<std::int64_t>& channels)
{
    d_settings.jammed_channels = channels;
    d_jammer = jam_schedule(d_settings, model().channels());
}

void air::jam()
{
    const auto has_more = [](const timeline& line) {
        return line.jammed < line.slots.size();
    };
    while (d_settings.jammed > 0 &&
           std::all_of(d_nodes.begin(), d_nodes.end(), has_more)) {
        std::vector<std::uint32_t> sent;
        for (const timeline& line : d_nodes) {
            const slot_plan& plan = line.slots[line.jammed].plan;
            sent.push_back(plan.beacon ? plan.channel : UINT32_MAX);
        }
        const slot_plan& clock = d_nodes[0].slots[d_nodes[0].jammed].plan;
        if (clock.in_trial) {
            d_jammer.move_to(clock.trial, clock.trial_slot, sent);
        }
        for (timeline& line : d_nodes) {
            slot_entry& slot = line.slots[line.jammed++];
            slot.is_jammed = clock.in_trial && d_jammer.blocks(slot.plan.channel);
        }
    }
}

void air::claim_bursts(int node)
{
    timeline& line = d_nodes[node];
    for (; awaits_samples(node) && line.feed.has(line.slots[line.complete].plan);
         line.complete++) {
        slot_entry& slot = line.slots[line.complete];
        slot.burst = line.feed.take(slot.plan);
        if (line.feed.was_lost()) {
            note_loss(slot.plan);
        }
    }
}

void air::give_up_bursts(int node)
{
    timeline& line = d_nodes[node];
    if (!line.feed.resume()) {
        reject("tx" + std::to_string(node), burst_feed::cannot_resume);
    }
    for (; awaits_samples(node); line.complete++) {
        slot_entry& slot = line.slots[line.complete];
        slot.burst.resize(slot.plan.burst_samples());
        note_loss(slot.plan);
    }
}

void air::note_loss(const slot_plan& plan)
{
    const std::int64_t apart =
        std::llround(slots_apart(d_settings, 0) * static_cast<double>(plan.samples));
    d_lost_before = std::max(d_lost_before, plan.start_sample + plan.samples + apart);
}

bool air::awaits_samples(int node) const
{
    return d_nodes[node].complete < d_nodes[node].slots.size();
}

double air::lateness(const slot_entry& slot, const slot_entry& origin)
{
    return static_cast<double>(slot.plan.start_sample - origin.plan.start_sample) +
           (slot.delay - origin.delay);
}

bool air::can_render(int node) const
{
    const timeline& own = d_nodes[node];
    if (own.rendered == own.complete ||
        (d_settings.jammed > 0 && own.rendered >= own.jammed)) {
        return false;
    }
    const slot_entry& next = own.slots[own.rendered];
    const auto& near = d_network.neighbours(node);
    return std::all_of(near.begin(), near.end(), [&](const topology::neighbour& each) {
        const timeline& other = d_nodes[each.node];
        if (other.complete == 0) {
            return false;
        }
        const slot_entry& latest = other.slots[other.complete - 1];
        // A clock may step back at a new trial.
        if (next.plan.lockstep_slots != 0 && latest.plan.slot < next.plan.slot &&
            latest.plan.trial < next.plan.trial) {
            return false;
        }
        return lateness(latest, next) >=
               static_cast<double>(next.plan.samples - latest.plan.samples);
    });
}

std::optional<busy_mark> air::sense(int node)
{
    const slot_entry& next = d_nodes[node].slots[d_nodes[node].rendered];
    const slot_plan& plan = next.plan;
    const auto busy =
        plan.senses && plan.in_trial
            ? next.path->is_busy(std::min(node, 1),
                                 { plan.trial, plan.channel, plan.trial_slot })
            : std::nullopt;
    return busy ? std::optional(busy_mark{ plan.start_sample, *busy || next.is_jammed })
                : std::nullopt;
}

slot_stamp air::render(int node, std::vector<gr_complex>& samples)
{
    timeline& own = d_nodes[node];
    const timeline& other = d_nodes[d_network.neighbours(node).front().node];
    const slot_entry& listener = own.slots[own.rendered++];
    const slot_plan& plan = listener.plan;
    const auto key = [&](draw use) {
        return d_random.bits(plan.trial, lane_of(node), 4 * draw_slot(plan) + use);
    };

    samples.clear();
    samples.resize(plan.samples);
    d_noise.add(samples.data(), plan.samples, d_path->noise_amplitude(), key(noise_key));

    slot_stamp stamp{ plan.node_id,
                      plan.start_sample,
                      d_lost_before,
                      other.slots.front().plan.node_id,
                      {} };
    const slot_entry* clock = &listener; // node 0's slot in the middle of this one
    for (std::size_t i = 0; i < other.complete; i++) {
        const slot_entry& sender = other.slots[i];
        const double apart = std::abs(lateness(sender, listener));
        if (node == 1 && 2.0 * apart <= static_cast<double>(plan.samples)) {
            clock = &sender;
        }
        if (apart < static_cast<double>(plan.samples)) {
            stamp.peer_slots.push_back(lateness(sender, listener));
        }
    }
    find_arrivals(node, listener);
    for (const arrival& beacon : d_arrivals) {
        add_burst(node, listener, beacon, samples);
    }
    if (listener.is_jammed && !d_settings.states.empty()) {
        d_noise.add(samples.data(), plan.samples, loud, ~key(interference_key));
    }
    if (clock->plan.in_trial) {
        clock->path->add_interference(
            { clock->plan.trial, plan.channel, clock->plan.trial_slot },
            d_noise,
            key(interference_key),
            samples);
    }
    if (listener.retuned) {
        d_noise.add(samples.data(),
                    std::min(d_settings.retune_samples, plan.samples),
                    loud,
                    key(retune_key));
    }
    forget_past();
    return stamp;
}

void air::render_band(band_view& band, std::vector<gr_complex>& samples)
{
    const slot_entry& clock = d_nodes[0].slots[d_nodes[0].rendered];
    samples.assign(band.width() * clock.plan.samples, {});
    const auto amplitude =
        static_cast<float>(d_path->noise_amplitude() * std::sqrt(band.width()));
    for (std::int64_t part = 0; part < band.width(); part++) {
        d_noise.add(&samples[part * clock.plan.samples],
                    clock.plan.samples,
                    amplitude,
                    d_random.bits(clock.plan.slot, 2, part));
    }
    for (const timeline& line : d_nodes) {
        for (std::size_t i = 0; i < line.complete; i++) {
            const slot_entry& sender = line.slots[i];
            band.add(sender.burst,
                     sender.plan.channel,
                     std::llround(lateness(sender, clock)) + sender.plan.beacon_start,
                     samples);
        }
    }
}

void air::find_arrivals(int node, const slot_entry& listener)
{
    // Each trial has offsets of its own, so its first slots may overlap the last one's. A
    // lone pair's beacons never collide, and release 1.0's samples have those too.
    const bool keeps_trials_apart =
        listener.plan.lockstep_slots != 0 && (nodes() > 2 || d_settings.random_offsets);
    d_arrivals.clear();
    for (const topology::neighbour& each : d_network.neighbours(node)) {
        const timeline& other = d_nodes[each.node];
        for (std::size_t i = 0; i < other.complete && !listener.is_jammed; i++) {
            const slot_entry& sender = other.slots[i];
            const auto beacon = reception_rule::arrive(use_of(listener.plan),
                                                       use_of(sender.plan),
                                                       lateness(sender, listener),
                                                       listener.clock,
                                                       sender.clock);
            if (beacon &&
                !(keeps_trials_apart && sender.plan.trial != listener.plan.trial)) {
                d_arrivals.push_back(
                    { static_cast<int>(each.node), &sender, beacon->start });
            }
        }
    }
    if (d_settings.states.empty() && d_arrivals.size() > 1) {
        collide(node, listener);
    }
}

void air::collide(int node, const slot_entry& listener)
{
    const auto id_of = [](const arrival& beacon) {
        return beacon_id{ static_cast<std::uint32_t>(beacon.sender),
                          draw_slot(beacon.slot->plan) };
    };
    const double pace = 1.0 + listener.clock.error;
    const std::vector<arrival> all = std::exchange(d_arrivals, {});
    std::vector<beacon_id> others;
    for (const arrival& own : all) {
        others.clear();
        for (const arrival& other : all) {
            if (other.sender != own.sender &&
                reception_rule::collide(pace * own.start, pace * other.start)) {
                others.push_back(id_of(other));
            }
        }
        if (d_capture.takes(listener.plan.trial, node, id_of(own), others)) {
            d_arrivals.push_back(own);
        }
    }
}

void air::add_burst(int node,
                    const slot_entry& listener,
                    const arrival& beacon,
                    std::vector<gr_complex>& samples)
{
    const slot_entry& sender = *beacon.slot;
    const double start = beacon.start;
    const double step = reception_rule::step(listener.clock, sender.clock);

    const auto whole = static_cast<std::int64_t>(std::floor(start));
    const std::int64_t first = std::max<std::int64_t>(whole, 0);
    // As on radios, the states are imposed only on trials.
    const slot_entry& clock = node < beacon.sender ? listener : sender;
    const channel_slot at{ clock.plan.trial,
                           clock.plan.channel,
                           clock.plan.trial_slot,
                           pair_key(node, beacon.sender) };
    if (first >= listener.plan.samples ||
        whole + sender.plan.burst_samples() + std::int64_t{ max_taps } <= 0) {
        return;
    }
    const auto& burst = clock.plan.in_trial
                            ? clock.path->with_echoes(at, sender.burst, d_echoed)
                            : sender.burst;
    const std::int64_t count =
        std::min(whole + static_cast<std::int64_t>(burst.size()), listener.plan.samples) -
        first;
    if (count <= 0) {
        return;
    }
    const gr_complex gain =
        clock.plan.in_trial ? clock.path->gain(std::min(node, 1), at) : 1.0F;
    if (gain == gr_complex()) {
        return;
    }

    d_arriving.resize(count);
    if (step == 1.0 && start == std::floor(start)) {
        std::copy_n(burst.begin() + (first - whole), count, d_arriving.begin());
    } else {
        resample(burst, (static_cast<double>(first) - start) * step, step, d_arriving);
    }
    const double phase = d_random.uniform(sender.plan.trial,
                                          lane_of(beacon.sender),
                                          4 * draw_slot(sender.plan) + hop_phase);
    // Every other node has the carrier offset.
    const double frequency =
        (beacon.sender % 2 - node % 2) * d_settings.cfo_hz / sender.plan.sample_rate;
    shift(d_arriving.data(),
          d_arriving.data(),
          static_cast<int>(count),
          frequency,
          phase + std::arg(gain) / (2.0 * GR_M_PI));
    const float level = std::abs(gain);
    for (std::int64_t n = 0; n < count; n++) {
        samples[first + n] += level * d_arriving[n];
    }
}

std::vector<float> air::chances(const slot_plan& plan, std::size_t count)
{
    std::vector<float> values;
    for (std::uint32_t channel = 0; channel < std::min(count, model().channels());
         channel++) {
        values.push_back(
            static_cast<float>(d_path->r({ plan.trial, channel, plan.trial_slot })));
    }
    return values;
}

void air::forget_past()
{
    const slot_entry* hindmost = nullptr;
    for (const timeline& line : d_nodes) {
        if (line.rendered == 0) {
            return;
        }
        const slot_entry& heard = line.slots[line.rendered - 1];
        hindmost =
            hindmost == nullptr || lateness(heard, *hindmost) < 0.0 ? &heard : hindmost;
    }
    // A node's clock steps back at a new trial, by less than the lockstep.
    const auto horizon =
        static_cast<double>((hindmost->plan.lockstep_slots + 1) * hindmost->plan.samples);
    for (timeline& own : d_nodes) {
        while (own.rendered > 1 && lateness(*hindmost, own.slots.front()) > horizon) {
            own.slots.pop_front();
            own.rendered--;
            own.complete--;
            own.jammed -= own.jammed > 0 ? 1 : 0;
        }
    }
}

} // namespace gr::rendezvous
