// SPDX-License-Identifier: GPL-3.0-or-later
// Prints the modem's decode rates and its false alarms, as CSV, for modem.py.
#include "beacon_channel.h"
#include "phy/beacon_scanner.h"

#include <iostream>

namespace {

using namespace gr::rendezvous;

//! With a random phase, fractional delay and clock error of up to 20 ppm.
double decode_rate(double snr_db, double least_offset, double most_offset, int beacons)
{
    test::beacon_channel channel(1);
    beacon_receiver receiver;
    int decoded = 0;
    for (int i = 0; i < beacons; i++) {
        auto samples = channel.noise(1000, snr_db);
        const payload sent = channel.random_payload();
        const double start = channel.between(10, 180);
        const double offset = channel.between(least_offset, most_offset);
        channel.add_beacon(samples, sent, start, offset, channel.between(-20, 20));
        const auto heard =
            receiver.receive(samples.data(), static_cast<int>(samples.size()));
        decoded += heard.size() == 1 && heard[0].bytes == sent ? 1 : 0;
    }
    return static_cast<double>(decoded) / beacons;
}

} // namespace

int main()
{
    for (int half_db = -18; half_db <= 6; half_db++) {
        const int beacons = half_db == 6 || half_db == -4 ? 20000 : 2000;
        std::cout << "snr," << half_db / 2.0 << ",0,"
                  << decode_rate(
                         half_db / 2.0, -max_carrier_offset, max_carrier_offset, beacons)
                  << '\n';
    }
    for (const double snr_db : { -5.0, -2.0 }) {
        for (int step = -16; step <= 16; step++) {
            const double offset = 0.0025 * step;
            std::cout << "offset," << snr_db << ',' << offset << ','
                      << decode_rate(snr_db, offset, offset, 1000) << '\n';
        }
    }

    test::beacon_channel channel(2);
    beacon_scanner scanner;
    std::size_t false_beacons = 0;
    for (int block = 0; block < 10000; block++) {
        const auto noise = channel.noise(100000, 0.0);
        false_beacons += scanner.push(noise.data(), noise.size()).size();
    }
    std::cout << "noise,0,1e9," << false_beacons << '\n';
}
