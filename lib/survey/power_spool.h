// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/scratch_file.h"

#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <vector>

namespace gr::rendezvous {

//! A number that is further from 0 is not a power in dB.
constexpr double max_level_db = 300.0;

//! The level of a step in which the samples never changed.
constexpr double silence_db = -200.0;

//! A level as it is stored, in hundredths of a dB.
using level_code = std::int16_t;
constexpr level_code no_reading = std::numeric_limits<level_code>::min();

inline level_code code_of(double db)
{
    return std::abs(db) <= max_level_db
               ? static_cast<level_code>(100.0 * db + std::copysign(0.5, db))
               : no_reading;
}

inline double level_of(level_code code)
{
    return code == no_reading ? NAN : code / 100.0;
}

//! A survey's readings, a row per step. They are on disk, so that memory does not grow
//! with the recording.
class RENDEZVOUS_API power_spool
{
public:
    explicit power_spool(std::size_t channels);

    void add(const level_code* rows, std::size_t count);

    std::vector<level_code> read(std::uint64_t first, std::uint64_t end) const;

    //! Calls \p visit with pieces of these steps that are small enough to read.
    void in_pieces(std::uint64_t first,
                   std::uint64_t end,
                   const std::function<void(std::uint64_t, std::uint64_t)>& visit) const;

    /*!
     * These steps if there are at most \p most of them, and otherwise that many, in
     * twelve stretches that are spread evenly among them.
     */
    std::vector<level_code>
    sample(std::uint64_t first, std::uint64_t end, std::uint64_t most) const;

    //! From now on a level outside these limits is read as no reading.
    void keep_only(double lowest_db, double highest_db);

    //! From now on every reading of a channel is this level.
    void fill(std::size_t channel, double db) { d_filled[channel] = code_of(db); }

    void unfill(std::size_t channel) { d_filled.erase(channel); }

    //! With steps for channels, and channels for steps.
    power_spool transposed() const;

    std::size_t channels() const { return d_channels; }
    std::uint64_t steps() const { return d_file.size() / d_channels; }

private:
    scratch_file d_file;
    std::size_t d_channels;
    level_code d_lowest = code_of(-max_level_db);
    level_code d_highest = code_of(max_level_db);
    std::map<std::size_t, level_code> d_filled;
};

} // namespace gr::rendezvous
