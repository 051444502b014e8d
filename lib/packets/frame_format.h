// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/rendezvous/modulation.h>
#include <array>
#include <cstdint>
#include <vector>

/*
 * A packet modem's burst is a row of frames, each decoded on its own. All but the last
 * have the greatest length. A frame is root-raised-cosine pulses at two samples per
 * symbol, with pilots spread evenly among its symbols.
 *
 * It needs no preamble: the node's beacon gives its time and length, and the
 * choice of pilots gives its modulation.
 */
namespace gr::rendezvous {

using byte_string = std::vector<std::uint8_t>;

namespace frame {

constexpr int max_samples = 2550;
constexpr int pilot_count = 96;
constexpr int pulse_delay = 4; //!< in symbols
constexpr int check_bytes = 4;

struct mode {
    modulation name;
    int symbol_bits;
    bool punctured;     //!< to rate 2/3, from 1/2
    double need_snr_db; //!< per sample, at which under 1% of full frames are lost
};

constexpr std::array<mode, 4> modes{ { { modulation::bpsk, 1, false, -1.0 },
                                       { modulation::qpsk, 2, false, 2.0 },
                                       { modulation::qam16, 4, false, 7.5 },
                                       { modulation::qam64, 6, true, 16.0 } } };

constexpr const mode& mode_of(modulation name)
{
    return modes.at(static_cast<std::size_t>(name));
}

constexpr int symbols_in(int samples) { return samples / 2 - 2 * pulse_delay; }

constexpr int samples_for(int symbols) { return 2 * (symbols + 2 * pulse_delay); }

//! In a shorter frame, the pilots would hardly be spread.
constexpr int min_samples = samples_for(pilot_count + pilot_count / 2);

//! Which of a frame's \p symbols is this pilot.
constexpr int pilot_place(int pilot, int symbols)
{
    return (2 * pilot + 1) * symbols / (2 * pilot_count);
}

const std::array<gr_complex, pilot_count>& pilots(modulation name);

//! The bytes that a frame of this length carries, apart from its check; 0 for none.
int capacity(modulation name, int samples);

//! Of the frames in a burst of so many samples. The last may be too short to carry any.
std::vector<int> lengths_in(std::size_t samples);

//! The length of the shortest frame that carries so many bytes.
int shortest(modulation name, int bytes);

} // namespace frame
} // namespace gr::rendezvous
