// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <optional>
#include <vector>

namespace gr::rendezvous {

//! Finds short, loud pulses, and weighs their samples down until they are erasures.
class pulse_blanker
{
public:
    //! Samples that must be readable after the last.
    static constexpr int margin = 16;

    //! Takes the samples' energy, and returns it.
    float measure(const gr_complex* x, int count);

    /*!
     * Blanks the samples last measured.
     * \returns the first that was changed and one after the last, if any was
     */
    std::optional<std::pair<int, int>> blank(gr_complex* x) const;

private:
    int d_count = 0;
    std::vector<float> d_energy; //!< per group of samples, with zeros at both ends
};

} // namespace gr::rendezvous
