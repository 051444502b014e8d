// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/power_spool.h"

#include <gnuradio/rendezvous/channel_model.h>

namespace gr::rendezvous {

//! Whether each channel was free, row by row, in a part of a survey.
struct band_states {
    /*!
     * A sample of the steps from \p first up to \p end, in each of which every channel
     * has a reading.
     * \param steps_per_row at least 2/3
     * \param copies of a single channel, each of which is that channel at other times
     */
    static band_states read(const power_spool& spool,
                            double threshold_db,
                            std::uint64_t first,
                            std::uint64_t end,
                            double steps_per_row,
                            std::size_t copies);

    std::size_t rows() const { return free.front().size(); }

    //! The rows from \p first up to \p end, or all but those.
    band_states part(std::size_t first, std::size_t end, bool inside) const;

    //! With each row held for \p repeats rows.
    state_table table(double repeats) const;

    //! The lengths of a channel's busy periods, in a loop. None if it is never free.
    std::vector<double> busy_periods(std::size_t channel) const;

    /*!
     * The channels that are nearly as free as the freest. Long busy periods are too rare
     * for a survey to show on each, so one on any of these may befall the others.
     */
    std::vector<std::size_t> rivals() const;

    std::vector<std::vector<std::uint8_t>> free; //!< [channel][row]
};

} // namespace gr::rendezvous
