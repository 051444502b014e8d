// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/sounding.h"

#include "agreement/delay_agreement.h"

namespace gr::rendezvous {

sounding::sounding(const radio_settings& settings, bool every_channel, std::uint64_t key)
    // The cap keeps the search short at sample rates that no host would sustain.
    : d_unit(std::min<std::int64_t>(longest_delay(settings.sample_rate), 10000)),
      d_key(key)
{
    const auto channels = static_cast<std::uint32_t>(settings.frequencies.size());
    const bool device_hops = settings.hop != hop_mode::baseband;
    const std::uint32_t visits = every_channel ? std::max(channels, 3U) : 3;
    for (std::uint32_t visit = 0; visit < visits; visit++) {
        d_steps.push_back({ test::level, {} });
        d_steps.back().order.channel = visit * (channels - 1) / (visits - 1);
    }
    // Each has a single tune, as a B2xx would not take a burst behind three.
    if (device_hops) {
        for (const std::uint32_t next : { 0U, channels - 1 }) {
            for (const test kind : { test::receiver_leaves, test::sender_arrives }) {
                d_steps.push_back({ kind, {} });
                d_steps.back().order.channel = next;
            }
        }
    }

    const bool lo_hops = settings.hop == hop_mode::lo;
    for (int repeat = 0; lo_hops && repeat < 4; repeat++) {
        d_steps.push_back({ test::both_arrive, {} });
        d_steps.back().order.channel = repeat % 2 == 0 ? 0 : channels - 1;
    }

    const int lead_in_units = lo_hops ? 10 : 3; // for an LO to settle in
    const std::int64_t length = (lead_in_units + burst_units + search_units + 1) * d_unit;
    std::int64_t start = -length * static_cast<std::int64_t>(d_steps.size());
    for (auto& [kind, order] : d_steps) {
        order.slot = { start, start + length };
        order.start = start + lead_in_units * d_unit;
        order.next_start = order.slot.end;
        if (kind == test::both_arrive) {
            // A slow LO shows only in a burst that comes well after its tune.
            const std::int64_t at =
                order.start - (order.channel == 0 ? 0 : burst_units - 1) * d_unit;
            order.tunes = { { at, true, order.channel }, { at, false, order.channel } };
        } else if (kind != test::level) {
            order.tunes = { { order.start + tune_units * d_unit,
                              kind == test::receiver_leaves,
                              order.channel } };
        } else if (device_hops) {
            order.tunes = { { start, true, order.channel },
                            { start, false, order.channel } };
        }
        start += length;
    }
}

// QPSK with the beacon's pulse and power, so that it leaks and clips as a beacon would.
std::vector<gr_complex> sounding::burst(std::size_t index) const
{
    std::array<float, 2 * pulse_reach + 1> shape{};
    for (int n = -pulse_reach; n <= pulse_reach; n++) {
        shape[n + pulse_reach] = beacon_amplitude * static_cast<float>(pulse(n));
    }
    keyed_random random(d_key, purpose::air);
    std::vector<gr_complex> samples(burst_units * d_unit);
    for (std::size_t first = 0; first + shape.size() <= samples.size();
         first += samples_per_symbol) {
        constexpr std::array<gr_complex, 4> symbols{
            { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }
        };
        const gr_complex symbol = symbols[random.bits(index, 0, first) % symbols.size()];
        for (std::size_t n = 0; n < shape.size(); n++) {
            samples[first + n] += shape[n] * symbol;
        }
    }
    return samples;
}

} // namespace gr::rendezvous
