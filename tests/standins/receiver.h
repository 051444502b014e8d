// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <random>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

/*
 * What the stand-ins for librtlsdr and libhackrf share. A test steers them through the
 * environment, and reads what they did from a file in its directory.
 *
 * STAND_IN_TONES  the frequencies of carriers on the air, with spaces between
 * STAND_IN_FAULT  overflow: transfers come in bursts that no driver's queue can hold
 *                 interrupt_N: Ctrl-C is pressed as an RTL-SDR's Nth stream starts
 */
namespace stand_in {

constexpr int transfer_samples = 131072;

inline std::string environment(const char* name)
{
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

//! Appends one line of JSON.
inline void record(std::initializer_list<std::pair<const char*, double>> state)
{
    std::ofstream file("stand_in.jsonl", std::ios::app);
    const char* before = "{";
    for (const auto& [name, value] : state) {
        file << before << '"' << name << "\": " << std::to_string(value);
        before = ", ";
    }
    file << "}\n";
}

//! An 8-bit receiver. Its gain has no effect on the samples.
struct receiver {
    double frequency = 0.0;
    double rate = 0.0;

    /*!
     * Delivers transfers in real time, for as long as \p is_running says so.
     *
     * \param response the filter's amplitude, by the distance from the centre in Hz
     * \param zero the byte that stands for 0
     */
    void stream(const std::function<double(double)>& response,
                int zero,
                const std::function<bool()>& is_running,
                const std::function<void(std::vector<std::uint8_t>&)>& deliver) const
    {
        constexpr int burst_every = 4;
        constexpr int burst_transfers = 200;
        const bool overflows = environment("STAND_IN_FAULT") == "overflow";
        const std::chrono::duration<double> period(transfer_samples / rate);
        std::vector<std::uint8_t> bytes = transfer(response, zero);
        const auto start = std::chrono::steady_clock::now();
        for (int sent = 1; is_running(); sent++) {
            std::this_thread::sleep_until(start + sent * period);
            const bool is_burst = overflows && sent % burst_every == 0;
            for (int k = 0; k < (is_burst ? burst_transfers : 1); k++) {
                deliver(bytes);
            }
        }
    }

private:
    //! It can be repeated, as each carrier has a whole number of cycles in it.
    std::vector<std::uint8_t> transfer(const std::function<double(double)>& response,
                                       int zero) const
    {
        constexpr double noise_counts = 3.0;
        constexpr double tone_counts = 30.0;
        std::mt19937 random(1);
        std::normal_distribution<double> noise(0.0, noise_counts);
        std::vector<std::complex<double>> samples(transfer_samples);
        std::istringstream tones(environment("STAND_IN_TONES"));
        for (double hz = 0.0; tones >> hz;) {
            const double cycles = std::round((hz - frequency) / rate * transfer_samples);
            const auto step = std::polar(1.0, 2 * M_PI * cycles / transfer_samples);
            std::complex<double> tone = tone_counts * response(std::abs(hz - frequency));
            for (auto& sample : samples) {
                sample += tone *= step;
            }
        }
        std::vector<std::uint8_t> bytes;
        for (const auto sample : samples) {
            for (const double part : { sample.real(), sample.imag() }) {
                const long counts = std::lround(part + noise(random));
                bytes.push_back(zero + std::clamp(counts, -128L, 127L));
            }
        }
        return bytes;
    }
};

} // namespace stand_in
