// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "experiment/pair_formula.h"
#include "experiment/read_segments.h"
#include "network/topology.h"
#include "node/node_controller.h"
#include "packets/packet_link.h"
#include "phy/beacon_modulator.h"
#include "phy/beacon_receiver.h"
#include "survey/band_fit.h"
#include "survey/noise_floor.h"
#include "survey/sweep_reader.h"
#include "survey/table_reader.h"

#include <cstring>
#include <numeric>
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
        read_segments(
            log, { {}, [&](const segment& ended, const log_reader& /*log*/) {
                      // Simulated predictions take a second each, and no fuzzer
                      // would get past them.
                      const run_description& run = ended.run();
                      const bool quick = run.level == "simulate" &&
                                         run.nodes.front().hopping.channels() <= 6 &&
                                         (!has_network(emulator_settings_of(run)) ||
                                          formula_for(run, run.emulator.value().model));
                      trials += static_cast<std::int64_t>(quick ? ended.summarize().trials
                                                                : ended.tally().trials());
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

/*!
 * Each frame follows a byte that gives its length. They go to an end of a link whose id
 * is 1, and which has a stream to send. Returns the number of packets that it delivers.
 */
inline std::size_t fuzz_frames(const std::string& bytes)
{
    constexpr int samples = 2550;
    packet_link end({}, modulation::automatic, 1000, 1);
    end.outgoing().set_reliable({ false, true });
    end.reliable().purpose = { true, true, true };
    std::size_t delivered = 0;
    for (std::size_t place = 0; place < bytes.size();) {
        const std::string frame =
            bytes.substr(place + 1, static_cast<std::uint8_t>(bytes[place]));
        place += 1 + frame.size();
        const byte_string stream(1000);
        end.outgoing().add_stream(stream.data(), stream.size());
        end.pass_slot({ 0.01 * static_cast<double>(place), true });
        const heard_frame heard{ modulation::qpsk,
                                 20,
                                 { { frame.begin(), frame.end() } } };
        for (const numbered_packet& packet : end.hear({ heard }, 1, 20).packets) {
            delivered++;
            if (packet.bytes.size() > 65535) {
                throw std::logic_error("a packet is too long");
            }
        }
        for (const planned_frame& sent : end.next_frames(samples)) {
            if (sent.samples > samples || !frame_trailer::of(sent.bytes) ||
                static_cast<int>(sent.bytes.size()) >
                    frame::capacity(sent.name, sent.samples)) {
                throw std::logic_error("a frame does not fit, or cannot be read");
            }
        }
    }
    return delivered;
}

//! The readings in a text. Its first character says which reader it is for.
inline power_spool read_powers(std::string_view text)
{
    const auto swept = [&](sweep_reader&& reader) {
        reader.push(text.substr(1));
        reader.finish();
        return reader.channels({ { 0.0, 434e6 }, { 434e6, 1e13 } });
    };
    if (text[0] == 's' || text[0] == 'f') {
        return text[0] == 's' ? swept(csv_sweep_reader(',', 1))
                              : swept(spectrum_reader(' ', 1));
    }
    table_reader reader(text[0] == 'w' ? ';' : ',',
                        1,
                        text[0] == 'w'   ? table_layout{ 3, { 1, 2 }, {}, { 0 } }
                        : text[0] == 'l' ? table_layout{ 3, { 2 }, 1, {}, { { 0, 1.0 } } }
                                         : table_layout{ 3, { 1, 2 }, 0 });
    reader.push(text.substr(1));
    std::vector<std::size_t> places(reader.keys().size());
    std::iota(places.begin(), places.end(), 0);
    return reader.channels(places);
}

//! Parses and fits a text. Returns the number of steps, or -1 if it is refused.
inline std::int64_t fuzz_survey(const std::string& bytes)
{
    try {
        const power_spool spool = read_powers(bytes.empty() ? "s" : bytes);
        if (spool.channels() <= 4 &&
            (occupancy(spool, 0.0, 0, spool.steps()).readings > 0.0).all()) {
            const double threshold = estimate_noise(spool).threshold_db;
            if (!std::isfinite(threshold)) {
                throw std::logic_error("there is no threshold");
            }
            const double step_slots =
                std::array{ 0.3, 1.0, 4.0, HUGE_VAL }.at(bytes.size() % 4);
            fit_band(spool, { threshold, step_slots, 1, { 0.01, 1.0 }, 0.75, 0.0 });
        }
        return static_cast<std::int64_t>(spool.steps());
    } catch (const std::invalid_argument& error) {
        // Only the readers may refuse.
        const std::string text = error.what();
        if (text.rfind("line ", 0) != 0 && text.rfind("all rows", 0) != 0 &&
            text.rfind("channels", 0) != 0) {
            throw;
        }
        return -1;
    }
}

} // namespace gr::rendezvous::test
