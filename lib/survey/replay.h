// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/band_states.h"

#include <array>

namespace gr::rendezvous {

//! Runs a blind policy on recorded states, in a loop.
struct replay {
    std::array<double, 2> r; //!< busy and free, each times the slot efficiency
    //! For how long a row holds. If it is infinite, a trial stays in the row it began in.
    double slots_per_row;

    //! The chance of meeting in a slot of each row.
    std::vector<double> chances(const band_states& states,
                                const std::vector<double>& p) const;

    /*!
     * With a trial begun in every slot, how many are under way in a slot of each row. The
     * mean of these is the ETTR, by Little's distribution, and they show where it comes
     * from.
     */
    std::vector<double> waiting(const std::vector<double>& chances) const;

    double ettr(const band_states& states, const std::vector<double>& p) const;

    //! What one more busy period of so many rows on a channel would add to the ETTR.
    double cost_of_outage(const band_states& states,
                          const std::vector<double>& p,
                          std::size_t channel,
                          double rows) const;

    /*!
     * A 95% interval for the ETTR in the long run, from the rows' waiting trials.
     * \param p a policy like those that gave them
     * \param unseen the cost of an outage that the rows may have missed by chance
     */
    std::array<double, 2> interval(const std::vector<double>& waiting,
                                   const std::vector<double>& p,
                                   double unseen) const;
};

double mean_of(const std::vector<double>& values);

} // namespace gr::rendezvous
