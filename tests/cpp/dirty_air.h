// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "beacon_channel.h"
#include "phy/beacon_receiver.h"

namespace gr::rendezvous::test {

//! What a beacon has to get through. Levels are in dB over the beacon's.
struct dirty_air {
    double snr_db = 15.0;
    std::optional<double> offset; //!< anywhere in range, if not given

    int tones = 0;
    double tone_db = 30.0;
    std::optional<double> tone_frequency;

    int pulse_samples = 0;
    double pulse_db = 20.0;
    bool pulse_is_tone = false; //!< otherwise it is noise

    double echo_samples = 0.0;
    double echo_db = 0.0;

    //! Each beacon has a random phase, fractional delay and clock error of up to 20 ppm.
    double decode_rate(int beacons, receiver_kind kind = receiver_kind::robust) const
    {
        constexpr int window = 1000;
        const auto level = [](double db) { return std::pow(10.0, db / 20); };
        beacon_channel channel(1);
        beacon_receiver receiver;
        int decoded = 0;
        for (int i = 0; i < beacons; i++) {
            auto samples = channel.noise(window, snr_db);
            const payload sent = channel.random_payload();
            const double start = channel.between(10, 180);
            const double frequency =
                offset.value_or(channel.between(-max_carrier_offset, max_carrier_offset));
            const double ppm = channel.between(-20, 20);
            channel.add_beacon(samples, sent, start, frequency, ppm);
            if (echo_samples > 0.0) {
                channel.add_beacon(
                    samples, sent, start + echo_samples, frequency, ppm, level(echo_db));
            }
            for (int k = 0; k < tones; k++) {
                channel.add_tone(samples,
                                 beacon_amplitude * level(tone_db),
                                 tone_frequency.value_or(channel.between(-0.4, 0.4)));
            }
            if (pulse_samples > 0) {
                auto pulse =
                    channel.noise(pulse_samples, pulse_is_tone ? 200 : -pulse_db);
                if (pulse_is_tone) {
                    channel.add_tone(pulse,
                                     beacon_amplitude * level(pulse_db),
                                     channel.between(-0.4, 0.4));
                }
                const auto at =
                    samples.begin() +
                    std::lround(start +
                                channel.between(0, beacon_samples - pulse_samples));
                std::transform(pulse.begin(), pulse.end(), at, at, std::plus<>());
            }
            const auto heard = receiver.receive(samples.data(), window, kind);
            decoded += heard.size() == 1 && heard[0].bytes == sent ? 1 : 0;
        }
        return static_cast<double>(decoded) / beacons;
    }
};

} // namespace gr::rendezvous::test
