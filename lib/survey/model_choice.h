// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/band_models.h"
#include "survey/replay.h"

#include <gnuradio/rendezvous/policy.h>
#include <optional>

namespace gr::rendezvous {

//! For cross-validation, the fitted part is cut into this many stretches.
constexpr std::size_t folds = 3;

//! From the simplest.
enum class model_family { two_states, pooled, three_states, recorded };

//! A family's mean ETTR over the folds, each time with a policy from the other folds.
struct family_trial {
    model_family family;
    double promised; //!< by the model
    double replayed;
};

//! Some steps of a survey, in both of the forms that models are fitted to.
struct band_evidence {
    occupancy counts;
    band_states states;
};

struct band_advice {
    model_family family;
    channel_model model;
    policy best;
    bool is_plain_optimum; //!< whether policy::optimal gives \c best for the model
    std::array<double, 2> ettr_ci95;
    std::vector<family_trial> trials; //!< none if there is too little to choose by
    policy two_state_best;
    double two_state_ettr;
    replay run;
};

/*!
 * Chooses a family of models by cross-validation, and fits it to all of the evidence.
 * \param without_fold the counts of all the folds but each
 */
band_advice advise(const band_evidence& seen,
                   const std::vector<occupancy>& without_fold,
                   const fit_settings& settings);

} // namespace gr::rendezvous
