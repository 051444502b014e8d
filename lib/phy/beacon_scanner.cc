// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/beacon_scanner.h"

namespace gr::rendezvous {
namespace {

// Windows share a few starts, so that a beacon on the border is surely in one of them.
constexpr std::size_t overlap = beacon_samples + 4;
// The starts in a window just fill ten of the correlator's FFTs.
constexpr std::size_t window_samples = 3820 + beacon_samples;

} // namespace

beacon_scanner::beacon_scanner(receiver_kind kind)
    : d_kind(kind), d_window(window_samples)
{
}

std::vector<detection> beacon_scanner::push(const gr_complex* samples, std::size_t count)
{
    std::vector<detection> found;
    while (count > 0) {
        const std::size_t taken = std::min(count, window_samples - d_filled);
        std::copy_n(samples, taken, &d_window[d_filled]);
        d_filled += taken;
        samples += taken;
        count -= taken;
        if (d_filled == window_samples) {
            search(found);
            std::copy(d_window.end() - overlap, d_window.end(), d_window.begin());
            d_filled = overlap;
            d_window_start += window_samples - overlap;
        }
    }
    return found;
}

std::vector<detection> beacon_scanner::flush()
{
    std::vector<detection> found;
    search(found);
    return found;
}

void beacon_scanner::search(std::vector<detection>& found)
{
    for (detection beacon :
         d_receiver.receive(d_window.data(), static_cast<int>(d_filled), d_kind)) {
        beacon.start += static_cast<double>(d_window_start);
        if (beacon.start >= d_earliest) {
            found.push_back(beacon);
            d_earliest = beacon.start + chirp_samples;
        }
    }
}

} // namespace gr::rendezvous
