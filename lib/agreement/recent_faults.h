// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/radio_report.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

namespace gr::rendezvous {

constexpr const char* unheard_advice = "check the cabling, the gains, and that both "
                                       "nodes have the same frequencies and network id";

//! Says whether a node's own faults are why it is getting nowhere.
class recent_faults
{
public:
    void note(fault kind, const sample_range& span)
    {
        tally& of_kind = d_tallies.at(kind == fault::overflow ? 0 : 1);
        const std::int64_t first = std::max({ span.first, of_kind.until, d_since });
        of_kind.samples += std::max<std::int64_t>(span.end - first, 0);
        of_kind.until = std::max(of_kind.until, span.end);
    }

    //! For when the node has made progress.
    void forget(std::int64_t now)
    {
        d_since = now;
        for (tally& of_kind : d_tallies) {
            of_kind.samples = 0;
        }
    }

    //! Names any faults, with their remedy. \p other follows unless they spoilt a third
    //! of the time.
    std::string cause_or(const std::string& other, std::int64_t now) const
    {
        const auto& [lost, late] = d_tallies;
        const auto time = static_cast<double>(
            std::max({ now, lost.until, late.until, d_since + 1 }) - d_since);
        const auto percent = [&](const tally& of_kind) {
            return std::to_string(std::lround(
                       std::ceil(100.0 * static_cast<double>(of_kind.samples) / time))) +
                   "%";
        };
        if (lost.samples + late.samples == 0) {
            return other;
        }
        const std::string cause =
            "this host did not keep up, and " +
            (lost.samples >= late.samples
                 ? "lost " + percent(lost) +
                       " of its samples to overflows; use fewer channels or a lower "
                       "sample rate"
                 : "was late for " + percent(late) +
                       " of its slots; use fewer channels, or the lead and guard that "
                       "the self-test recommends");
        return 3.0 * static_cast<double>(lost.samples + late.samples) > time
                   ? cause
                   : cause + ". Apart from that: " + other;
    }

private:
    struct tally {
        std::int64_t samples = 0;
        std::int64_t until = 0;
    };

    std::array<tally, 2> d_tallies; //!< in receiving, and in sending
    std::int64_t d_since = 0;
};

} // namespace gr::rendezvous
