// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <array>
#include <cstdint>
#include <vector>

/*
 * A beacon is an up chirp, a down chirp, and coded BPSK at two samples per symbol.
 *
 * A carrier offset moves the correlation peak of a chirp in time and hardly weakens it.
 * One correlation therefore finds a beacon at any offset. The two chirps move in opposite
 * directions: their mean gives the time and their distance gives the offset.
 */
namespace gr::rendezvous {

using payload = std::array<std::uint8_t, 12>;

constexpr int chirp_samples = 128;
constexpr double chirp_rate = 0.6 / chirp_samples; //!< cycles per sample, per sample

constexpr int frame_bits = 8 * (sizeof(payload) + 4); //!< with the CRC
constexpr int tail_bits = 6;                          //!< flush the convolutional code
constexpr std::array<unsigned, 2> code_polynomials{ 109, 79 };
constexpr int beacon_symbols = 2 * (frame_bits + tail_bits);
constexpr int samples_per_symbol = 2;
constexpr int pulse_reach = 6; //!< samples on either side of a symbol's centre
constexpr int first_symbol_sample = 2 * chirp_samples + pulse_reach;
constexpr int beacon_samples =
    first_symbol_sample + beacon_symbols * samples_per_symbol + pulse_reach;

//! The band that a beacon occupies, in cycles per sample, rounded up.
constexpr double beacon_bandwidth = 0.7;

//! RMS amplitude. It keeps the peaks inside a converter's range of +-1.
constexpr float beacon_amplitude = 0.5F;

//! The largest carrier offset that the receiver searches, in cycles per sample.
constexpr double max_carrier_offset = 0.025;

using symbol_block = std::array<float, beacon_symbols>;

//! A chirp with unit mean power. \p direction is 1 for up and -1 for down.
std::vector<gr_complex> chirp(int direction);

//! The pulse of beacons and packets, so many symbols from its centre, at unit mean power.
double root_raised_cosine(double symbols);

//! The beacon's part of that pulse, \p t samples from its centre.
double pulse(double t);

} // namespace gr::rendezvous
