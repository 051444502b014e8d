// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/beacon_receiver.h"

#include "phy/kernels.h"

namespace gr::rendezvous {

std::vector<detection>
beacon_receiver::receive(const gr_complex* window, int count, receiver_kind kind)
{
    if (count < beacon_samples) {
        return {};
    }
    d_beacons.clear();
    d_failed.clear();
    gr_complex* x = load(window, count);
    search(x, 0, count - beacon_samples + 1);
    if (kind == receiver_kind::robust) {
        search_cleaned(x, count);
        persist(x, count);
        std::sort(d_beacons.begin(), d_beacons.end(), [](const auto& a, const auto& b) {
            return a.start < b.start;
        });
    }
    return d_beacons;
}

gr_complex* beacon_receiver::load(const gr_complex* window, int count)
{
    constexpr int margin = chirp_finder::margin_before;
    static_assert(beacon_samples + margin >= chirp_finder::margin_after);
    static_assert(margin > echo_equaliser::margin && margin >= pulse_blanker::margin);
    if (const std::size_t size = count + 2 * margin; d_padded.size() < size) {
        d_padded.resize(size);
    }
    gr_complex* x = &d_padded[margin];
    std::fill_n(std::copy_n(window, count, x), margin, gr_complex());
    if (!std::isfinite(d_blanker.measure(x, count))) {
        std::replace_if(
            x,
            x + count,
            [](gr_complex sample) { return !std::isfinite(std::norm(sample)); },
            gr_complex());
        d_blanker.measure(x, count);
    }
    return x;
}

bool beacon_receiver::has_beacon_near(const preamble& found, int reach) const
{
    return std::any_of(d_beacons.begin(), d_beacons.end(), [&](const detection& beacon) {
        return std::abs(beacon.start - found.start) < reach;
    });
}

template <class Predicate>
void beacon_receiver::forget_failures(Predicate condition)
{
    d_failed.erase(std::remove_if(d_failed.begin(), d_failed.end(), condition),
                   d_failed.end());
}

void beacon_receiver::search(const gr_complex* x, int first_start, int end_of_starts)
{
    for (preamble found : d_finder.find(x + first_start, end_of_starts - first_start)) {
        found.start += first_start;
        if (found.start >= first_start - 0.5 && found.start < end_of_starts - 0.5 &&
            !has_beacon_near(found, chirp_samples)) {
            if (const auto beacon = d_demodulator.demodulate(x, found)) {
                d_beacons.push_back(*beacon);
            } else {
                d_failed.push_back(found);
            }
        }
    }
    // One beacon in twenty or so has data that passes for a weak preamble.
    constexpr float least_share = 0.11F;
    forget_failures([this](const preamble& found) {
        return !(found.share > least_share) || has_beacon_near(found, beacon_samples);
    });
}

void beacon_receiver::search_cleaned(gr_complex* x, int count)
{
    const int starts = count - beacon_samples + 1;
    auto changed = d_blanker.blank(x);
    // The finder does not see a tone that begins after the last preamble.
    if ((d_finder.saw_tone() || !d_failed.empty()) && d_canceller.cancel(x, count)) {
        d_blanker.measure(x, count);
        d_blanker.blank(x);
        changed = { 0, count };
    }
    if (changed) {
        const int first = std::max(0, changed->first - beacon_samples);
        const int end = std::min(starts, changed->second);
        forget_failures([&](const preamble& found) {
            return found.start >= first - 0.5 && found.start < end - 0.5;
        });
        search(x, first, end);
    }
}

// No more preambles are tried than beacons fit in the window, and one, which bounds both
// the time taken and the chance of a false CRC.
void beacon_receiver::persist(const gr_complex* x, int count)
{
    std::sort(d_failed.begin(), d_failed.end(), [](const auto& a, const auto& b) {
        return a.share > b.share;
    });
    int tries = count / beacon_samples + 1;
    for (const preamble& found : d_failed) {
        if (!has_beacon_near(found, beacon_samples) && tries-- > 0) {
            if (const auto beacon = d_demodulator.persist(x, found)) {
                d_beacons.push_back(*beacon);
            }
        }
    }
}

} // namespace gr::rendezvous
