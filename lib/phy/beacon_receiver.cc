// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/beacon_receiver.h"

#include "phy/kernels.h"

namespace gr::rendezvous {

std::vector<detection> beacon_receiver::receive(const gr_complex* window, int count)
{
    const int starts = count - beacon_samples + 1;
    if (starts <= 0) {
        return {};
    }
    constexpr int margin = chirp_finder::margin_before;
    static_assert(beacon_samples + margin >= chirp_finder::margin_after);
    if (const std::size_t size = count + 2 * margin; d_padded.size() < size) {
        d_padded.resize(size);
    }
    gr_complex* x = &d_padded[margin];
    std::fill_n(std::copy_n(window, count, x), margin, gr_complex());
    if (!std::isfinite(correlate(x, x, count).real())) {
        std::replace_if(
            x,
            x + count,
            [](gr_complex sample) { return !std::isfinite(std::norm(sample)); },
            gr_complex());
    }

    std::vector<detection> beacons;
    double earliest = -0.5;
    for (const preamble& found : d_finder.find(x, starts)) {
        if (found.start >= earliest && found.start < starts - 0.5) {
            if (const auto beacon = d_demodulator.demodulate(x, found)) {
                beacons.push_back(*beacon);
                earliest = found.start + chirp_samples;
            }
        }
    }
    return beacons;
}

} // namespace gr::rendezvous
