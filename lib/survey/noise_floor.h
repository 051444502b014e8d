// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/power_spool.h"

#include <optional>

namespace gr::rendezvous {

//! Why the readings may mean something else.
enum class floor_doubt {
    few_at_floor,   //!< the floor rests on readings that may be glitches
    low_readings,   //!< readings that were taken for glitches may be the floor
    raised_channel, //!< a channel that is never at the floor may have a higher one
    raised_stretch, //!< so may a time in which no channel is at it
    uneven_floor,   //!< channels that were taken for quiet may hold a steady signal
    near_threshold, //!< signals are too weak to be told from the noise
};

struct second_reading {
    floor_doubt doubt;
    double threshold_db;
};

struct noise_estimate {
    double floor_db; //!< the median of the noise
    double threshold_db;
    //! Levels outside these are glitches, and not readings.
    double lowest_db = -max_level_db;
    double highest_db = max_level_db;
    //! A level such as 0 that may mean no reading. Under \c highest_db it counts as busy.
    std::optional<double> high_mark_db = {};
    std::optional<second_reading> other = {};
};

/*!
 * Finds the noise in a sample of the spool, which must have a reading.
 *
 * The noise is the lowest cluster of levels. It may be narrow, or as wide and skewed as
 * that of a single FFT bin, and its level may differ between channels.
 */
RENDEZVOUS_API noise_estimate estimate_noise(const power_spool& spool);

} // namespace gr::rendezvous
