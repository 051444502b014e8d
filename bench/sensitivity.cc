// SPDX-License-Identifier: GPL-3.0-or-later
// Prints the modem's decode rates, its false alarms and its speeds, as CSV, for modem.py.
#include "dirty_air.h"
#include "phy/beacon_scanner.h"

#include <ctime>
#include <iostream>

namespace {

using namespace gr::rendezvous;
using test::dirty_air;

void noise_rates()
{
    dirty_air air;
    for (int half_db = -18; half_db <= 6; half_db++) {
        air.snr_db = half_db / 2.0;
        const int beacons = half_db == 6 || half_db == -4 ? 20000 : 2000;
        std::cout << "snr," << air.snr_db << ",0," << air.decode_rate(beacons) << '\n';
        std::cout << "plain," << air.snr_db << ",0,"
                  << air.decode_rate(2000, receiver_kind::plain) << '\n';
    }
    for (const double snr_db : { -5.0, -2.0 }) {
        for (int step = -16; step <= 16; step++) {
            air.snr_db = snr_db;
            air.offset = 0.0025 * step;
            std::cout << "offset," << snr_db << ',' << *air.offset << ','
                      << air.decode_rate(1000) << '\n';
        }
    }
}

//! Prints the rate at the worst of five offsets, with both receivers.
template <class Change>
void dirty_rate(const std::string& name, double value, Change change)
{
    dirty_air air;
    change(air);
    for (const auto kind : { receiver_kind::robust, receiver_kind::plain }) {
        double worst = 1.0;
        for (const double share : { -1.0, -0.45, 0.0, 0.6, 1.0 }) {
            air.offset = share * max_carrier_offset;
            worst = std::min(worst, air.decode_rate(400, kind));
        }
        std::cout << name << ',' << value << ',' << static_cast<int>(kind) << ',' << worst
                  << '\n';
    }
}

void dirty_rates()
{
    for (const double db : { 30.0, 80.0 }) {
        dirty_rate("tone", db, [=](dirty_air& air) {
            air.tones = 1;
            air.tone_db = db;
        });
    }
    dirty_rate("dc", 30, [](dirty_air& air) {
        air.tones = 1;
        air.tone_frequency = 0.0;
    });
    for (const int tones : { 4, 5 }) {
        dirty_rate("tones", tones, [=](dirty_air& air) { air.tones = tones; });
    }
    for (const int samples : { 32, 56, 64, 80 }) {
        dirty_rate(
            "pulse", samples, [=](dirty_air& air) { air.pulse_samples = samples; });
    }
    for (const double late : { 1, 2, 3, 4, 10, 20 }) {
        dirty_rate("echo", late, [=](dirty_air& air) { air.echo_samples = late; });
    }
}

void false_alarms()
{
    test::beacon_channel channel(2);
    beacon_scanner scanner;
    chirp_finder finder;
    std::size_t false_beacons = 0;
    std::size_t preambles = 0;
    constexpr int starts = 100000;
    for (int block = 0; block < 10000; block++) {
        const auto noise = channel.noise(starts + 1000, 0.0);
        false_beacons += scanner.push(noise.data(), starts).size();
        preambles += finder.find(&noise[chirp_finder::margin_before], starts).size();
    }
    std::cout << "noise,0,1e9," << false_beacons << "\npreambles,0,1e9," << preambles
              << '\n';
}

//! The least CPU time of each receiver, with a beacon in every slot.
void clean_costs(double snr_db)
{
    constexpr std::size_t slots = 1000;
    test::beacon_channel channel(3);
    auto stream = channel.noise(3400 * slots, snr_db);
    for (std::size_t slot = 0; slot < slots; slot++) {
        const double mini_slot = std::floor(channel.between(0, 4));
        const double start = 3400.0 * static_cast<double>(slot) + 850 * mini_slot + 23;
        channel.add_beacon(stream, channel.random_payload(), start, 0.02);
    }
    std::array<std::clock_t, 2> least{};
    for (int round = 0; round < 40; round++) {
        beacon_scanner scanner(static_cast<receiver_kind>(round % 2));
        const std::clock_t began = std::clock();
        scanner.push(stream.data(), stream.size());
        const std::clock_t taken = std::clock() - began;
        least[round % 2] = round < 2 ? taken : std::min(taken, least[round % 2]);
    }
    for (std::size_t kind = 0; kind < least.size(); kind++) {
        std::cout << "cost," << snr_db << ',' << kind << ',' << least[kind] << '\n';
    }
}

} // namespace

int main()
{
    clean_costs(3.0);
    clean_costs(15.0);
    noise_rates();
    dirty_rates();
    false_alarms();
}
