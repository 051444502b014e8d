// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/link_quality.h"

#include "packets/frame_trailer.h"

#include <algorithm>
#include <utility>

namespace gr::rendezvous {
namespace {

// The worst of this many frames is about 1 dB under their mean.
constexpr std::size_t remembered_frames = 32;
constexpr double margin_db = 1.0;

//! A longer silence is over when it is noticed, and the keepalives deal with a lasting
//! one.
constexpr double longest_gap_turns = 8.0;

double rate_of(const frame::mode& mode)
{
    return frame::capacity(mode.name, frame::max_samples);
}

double rate_at(double snr_db)
{
    double rate = rate_of(frame::modes.front());
    for (const frame::mode& mode : frame::modes) {
        rate = snr_db >= mode.need_snr_db + margin_db ? rate_of(mode) : rate;
    }
    return rate;
}

} // namespace

double link_quality::worth_of(const heard_frame& heard, double beacon_snr_db) const
{
    constexpr double allowance_db = 3.0; // the two are measured in different ways
    if (!heard.bytes) {
        return 0.0;
    }
    return d_adapts
               ? std::min(1.0,
                          rate_at(heard.snr_db) / rate_at(beacon_snr_db - allowance_db))
               : 1.0;
}

void link_quality::add(const std::vector<heard_frame>& burst, double beacon_snr_db)
{
    const auto frames = static_cast<double>(burst.size());
    for (const heard_frame& heard : burst) {
        d_turns += 1 / frames;
        d_worth += worth_of(heard, beacon_snr_db) / frames;
        // What damaged a frame may have missed its pilots, so it counts as too weak.
        if (heard.sent_as) {
            const double need = frame::mode_of(*heard.sent_as).need_snr_db;
            d_recent_snr_db.push_back(heard.bytes ? heard.snr_db
                                                  : std::min(heard.snr_db, need));
        }
        if (d_recent_snr_db.size() > remembered_frames) {
            d_recent_snr_db.pop_front();
        }
        if (!heard.bytes) {
            d_damaged++;
        } else if (const auto trailer = frame_trailer::of(*heard.bytes)) {
            const double unheard =
                frame_trailer::distance(d_last_count.value_or(trailer->count),
                                        trailer->count) -
                1.0 - std::exchange(d_damaged, 0);
            d_turns += std::clamp(unheard / frames, 0.0, longest_gap_turns);
            d_last_count = trailer->count;
        }
    }
}

modulation link_quality::best_modulation(bool is_repeated) const
{
    std::pair<double, modulation> best{ 0.0, modulation::bpsk };
    for (const frame::mode& mode : frame::modes) {
        const auto passing = static_cast<std::size_t>(
            std::count_if(d_recent_snr_db.begin(), d_recent_snr_db.end(), [&](double db) {
                return db >= mode.need_snr_db + margin_db;
            }));
        if (passing > 0 && (is_repeated || passing == d_recent_snr_db.size())) {
            best = std::max(best, { rate_of(mode) * passing, mode.name });
        }
    }
    return best.second;
}

void link_quality::report(link_use& use)
{
    use.turns = std::exchange(d_turns, 0.0);
    use.worth = std::exchange(d_worth, 0.0);
}

} // namespace gr::rendezvous
