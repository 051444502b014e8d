// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/power_spool.h"

#include <Eigen/Core>

namespace gr::rendezvous {

//! What the readings of some steps add up to, by channel.
struct RENDEZVOUS_API occupancy {
    explicit occupancy(std::size_t channels);

    /*!
     * Counts the steps from \p first up to \p end.
     * \param lag the steps between the two readings of a pair; 0 for no pairs
     * \param limit the step before which a pair must end
     */
    occupancy(const power_spool& spool,
              double threshold_db,
              std::uint64_t first,
              std::uint64_t end,
              std::uint64_t lag = 0,
              std::uint64_t limit = 0);

    occupancy& operator+=(const occupancy& other);

    //! NaN for a channel with no readings.
    Eigen::ArrayXd free_share() const { return free / readings; }

    //! That of the two-state chain which changes state as often; from 0 to 1.
    Eigen::ArrayXd correlation() const;

    //! Whether the correlation is more than chance would give.
    Eigen::Array<bool, Eigen::Dynamic, 1> shows_memory() const;

    Eigen::ArrayXd readings, free;
    Eigen::ArrayXd level_sum, free_level_sum; //!< in dB
    Eigen::ArrayXd pairs, changes;
};

inline std::vector<double> as_vector(const Eigen::ArrayXd& values)
{
    return { values.begin(), values.end() };
}

} // namespace gr::rendezvous
