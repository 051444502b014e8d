// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/algorithm_player.h"

#include "hopping/plugin_probes.h"
#include "model/interruption.h"

namespace gr::rendezvous {
namespace {

//! More than a round on radios and two of the longest leads.
constexpr std::size_t recent_slots = 4096;

} // namespace

algorithm_player::algorithm_player(const policy& hopping,
                                   const node_settings& settings,
                                   int place,
                                   bool earlier)
    : d_host(hopping, settings, place),
      d_settings(settings),
      d_name(hopping.name()),
      d_observes(hopping.info()->observes),
      d_learns(hopping.info()->learns),
      d_random_access(hopping.kind() != policy_kind::custom && !d_observes),
      d_ahead(begins_at_random(hopping, earlier)),
      d_sensing(settings.seed, purpose::sensing, settings.node_id),
      d_recent(d_random_access ? 0 : recent_slots * hopping.radios())
{
}

void algorithm_player::fail(const std::exception& error) const
{
    const std::string text = error.what();
    throw std::runtime_error(text.find(d_name) == std::string::npos ? d_name + ": " + text
                                                                    : text);
}

void algorithm_player::begin(std::uint64_t trial)
{
    d_host.start(trial);
    d_trial = trial;
    d_phase = !d_ahead         ? 0
              : d_phase_number ? d_host.listed_phase(*d_phase_number, d_phase_shift)
                               : d_host.random_phase();
    d_hopped = d_delivered = d_earlier_work = 0;
    d_undelivered.clear();
    d_earlier.clear();
    if (d_phase > 0 && !d_keeps_state) {
        d_keeps_state = keeps_state(d_host.hopping(), d_settings, d_host.view().role);
    }
    if (d_phase > 0 && d_keeps_state.value_or(false)) {
        live_earlier_slots();
    }
}

void algorithm_player::start(std::uint64_t trial)
try {
    if (d_trial != trial) {
        begin(trial);
    }
} catch (const std::exception& error) {
    fail(error);
}

// Their draws come from a far part of the stream, and so do not change the trial's own.
void algorithm_player::live_earlier_slots()
{
    constexpr std::uint64_t far = 1ULL << 61U;
    check_earlier_slots(d_host.hopping(), d_host.lead_in() + d_host.period());
    const std::uint64_t position = d_host.stream_position();
    const std::uint64_t batches = d_host.batches().value_or(0);
    d_host.set_stream_position(far);
    for (std::uint64_t slot = 0; slot < d_phase; slot++) {
        deliver_earlier(slot + 1);
        for (std::int64_t radio = 0; radio < d_host.view().radios; radio++) {
            const std::int64_t channel = channel_of(d_host.hop(slot, radio));
            if (d_observes) {
                d_earlier.push_back({ slot,
                                      d_host.label_of(channel == algorithm::any
                                                          ? d_host.any_channel(far + slot)
                                                          : channel) });
            }
        }
        if (slot % 1024 == 1023) {
            check_stop();
        }
    }
    d_host.set_stream_position(position);
    d_earlier_work = d_host.batches().value_or(d_phase) - batches + d_phase / 16;
}

//! Those that are due before the algorithm's slot \p end.
void algorithm_player::deliver_earlier(std::uint64_t end)
{
    for (; !d_earlier.empty() && d_earlier.front().slot + d_settings.lead_slots < end;
         d_earlier.pop_front()) {
        d_host.instance().observe(d_earlier.front());
    }
}

inline std::int64_t algorithm_player::channel_at(std::uint64_t slot, std::int64_t radio)
{
    const std::int64_t code = d_host.hop(d_phase + slot, radio);
    return channel_of(code) == algorithm::any
               ? code - algorithm::any + d_host.any_channel(slot, radio)
               : code;
}

inline std::int32_t& algorithm_player::recent(std::uint64_t slot, std::int64_t radio)
{
    return d_recent[radio * recent_slots + slot % recent_slots];
}

std::int64_t
algorithm_player::at(std::uint64_t trial, std::uint64_t slot, std::int64_t radio)
try {
    if (d_trial != trial) {
        begin(trial);
    }
    if (d_random_access) {
        return channel_at(slot, radio);
    }
    // A node on a wire plans past the cut-off, and the other levels do not.
    if (d_settings.goal != goal::hold && d_settings.goal != goal::discover &&
        slot >= static_cast<std::uint64_t>(d_settings.max_slots)) {
        return algorithm::idle;
    }
    const auto lead = static_cast<std::uint64_t>(d_settings.lead_slots);
    for (; d_hopped <= slot; d_hopped++) {
        if (d_observes && d_hopped >= lead) {
            deliver_before(d_hopped - lead + 1);
        } else if (d_observes) {
            deliver_earlier(d_phase + d_hopped + 1);
        }
        for (std::int64_t each = 0; each < d_host.view().radios; each++) {
            recent(d_hopped, each) =
                static_cast<std::int32_t>(channel_at(d_hopped, each));
        }
    }
    return recent(slot, radio);
} catch (const std::exception& error) {
    fail(error);
}

std::array<std::int64_t, keyed_random::block_words>
algorithm_player::batch_from(std::uint64_t trial, std::uint64_t first)
{
    return { at(trial, first),
             channel_at(first + 1),
             channel_at(first + 2),
             channel_at(first + 3) };
}

void algorithm_player::observe(std::uint64_t trial, observation seen)
{
    if (!d_observes || d_trial != trial || seen.slot < d_delivered) {
        return;
    }
    while (!d_undelivered.empty() && d_undelivered.back().slot >= seen.slot) {
        d_undelivered.pop_back(); // the slots are being run again
    }
    const double error =
        seen.busy ? d_settings.sensing_miss : d_settings.sensing_false_alarm;
    seen.channel = d_host.label_of(seen.channel);
    seen.busy = seen.channel != algorithm::idle &&
                mode_of(recent(seen.slot, 0)) != slot_mode::send &&
                seen.busy != (d_sensing.uniform(trial, 0, seen.slot) < error);
    d_undelivered.push_back(std::move(seen));
}

void algorithm_player::deliver_before(std::uint64_t slot)
{
    deliver_earlier(UINT64_MAX);
    for (; !d_undelivered.empty() && d_undelivered.front().slot < slot;
         d_undelivered.pop_front()) {
        observation& seen = d_undelivered.front();
        seen.slot += d_phase;
        d_host.instance().observe(seen);
    }
    d_delivered = std::max(d_delivered, slot);
}

void algorithm_player::finish(const trial_outcome& outcome)
{
    if (!(d_observes || d_learns) || d_trial != outcome.trial) {
        return;
    }
    // The slots that a node on a wire has planned by the end of the trial.
    const std::uint64_t planned = outcome.slots + d_settings.lead_slots - 1;
    at(outcome.trial, std::min<std::uint64_t>(planned, d_settings.max_slots) - 1);
    try {
        deliver_before(outcome.slots);
        if (d_learns) {
            d_host.instance().learn(outcome.ttr,
                                    outcome.ttr ? d_host.label_of(outcome.channel)
                                                : algorithm::idle);
        }
    } catch (const std::exception& error) {
        fail(error);
    }
}

} // namespace gr::rendezvous
