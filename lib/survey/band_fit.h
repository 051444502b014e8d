// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/model_choice.h"

namespace gr::rendezvous {

//! The vectors have an entry for each channel that was recorded.
struct band_fit {
    std::uint64_t fitted_steps; //!< the rest are held back
    bool is_too_slow;
    occupancy fitted, held, whole;
    two_state_fit two_states;
    //! How many independent readings the fitted part is worth.
    std::vector<double> rho_trials;
    std::vector<double> correlation_steps;  //!< NaN where no memory is seen
    std::optional<band_advice> advice = {}; //!< none for a single channel
    //! The ETTR there of the policy, of uniform hopping, and of the two-state policy.
    std::optional<std::array<double, 3>> held_back = {};
};

/*!
 * Fits a model to the first three quarters of a survey, and replays the last quarter as a
 * check. Every channel must have a reading.
 */
RENDEZVOUS_API band_fit fit_band(const power_spool& spool, const fit_settings& settings);

} // namespace gr::rendezvous
