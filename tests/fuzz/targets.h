// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "experiment/read_segments.h"
#include "link/node_controller.h"
#include "phy/beacon_modulator.h"
#include "phy/beacon_receiver.h"

#include <cstring>
#include <sstream>

// What the fuzzers run. The tests replay tests/fuzz/corpus through the same functions.
namespace gr::rendezvous::test {

//! Returns the number of trials read, or -1 for a log that is refused as it should be.
inline std::int64_t fuzz_log(const std::string& bytes)
{
    std::istringstream text(bytes);
    log_reader log(text, "fuzz");
    std::int64_t trials = 0;
    try {
        read_segments(log,
                      { {}, [&](const segment& ended, const log_reader& /*log*/) {
                           // Simulated predictions take a second each, and no fuzzer
                           // would get past them.
                           const run_description& run = ended.run();
                           const bool quick = run.level == "simulate" &&
                                              run.nodes.front().hopping.channels() <= 6;
                           trials += static_cast<std::int64_t>(
                               quick ? ended.summarize().trials : ended.tally().trials());
                       } });
    } catch (const std::invalid_argument&) {
        return -1;
    }
    return trials;
}

/*!
 * The first 12 bytes are a beacon's payload, and the rest are raw floats added to its
 * samples. Whatever is decoded goes on to both kinds of node. Returns how many were.
 */
inline std::size_t fuzz_beacon(std::string bytes)
{
    static beacon_modulator modulator;
    static beacon_receiver receiver;
    constexpr std::size_t window = 1200;
    payload sent{};
    bytes.resize(sent.size() + window * sizeof(gr_complex));
    std::vector<gr_complex> samples(window);
    std::memcpy(sent.data(), bytes.data(), sent.size());
    std::memcpy(static_cast<void*>(samples.data()),
                &bytes[sent.size()],
                window * sizeof(gr_complex));
    const auto& beacon = modulator.modulate(sent);
    const auto start = samples.begin() + sent.back();
    std::transform(beacon.begin(), beacon.end(), start, start, std::plus<>());

    slot_result result;
    for (const detection& heard : receiver.receive(samples.data(), window)) {
        result.beacons.push_back({ unpack(heard.bytes), heard.start, heard.power });
    }
    node_settings settings;
    settings.node_id = 2;
    settings.goal = goal::hold;
    node_controller wired(policy({ 1, 0, 0 }), settings);
    settings.goal = goal::link;
    settings.sync = trial_sync::air;
    node_controller by_air(policy({ 1, 0, 0 }), settings);
    for (node_controller* node : { &wired, &by_air }) {
        for (result.slot = 0; result.slot < 6; result.slot++) {
            if (node->plan().channel >= 3) {
                throw std::logic_error(
                    "a beacon sent the node to a channel that it does not have");
            }
            try {
                node->hear(result);
                node->close(std::nullopt);
            } catch (const std::runtime_error&) {
                break; // a peer with other settings ends the run
            }
        }
    }
    return result.beacons.size();
}

} // namespace gr::rendezvous::test
