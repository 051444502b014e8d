// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/rate_family.h"

#include <gnuradio/rendezvous/summary.h>

namespace gr::rendezvous {

//! A predicted distribution, with the limits that an uncertain model leaves it.
struct forecast {
    ttr_distribution ttr;
    ttr_distribution quickest = ttr;
    ttr_distribution slowest = ttr;
    double risk = 0.0; //!< that the truth lies outside the limits
    //! If the model is a survey's, the number of trials that the survey is worth. Each
    //! probability is then as uncertain as if it were measured in so many.
    std::uint64_t surveyed_trials = 0;
    //! Where \c ttr is a formula.
    std::shared_ptr<const rate_family> family = {};
    //! For each independent measurement in the model: the families at the low and the
    //! high end of its 95% interval.
    std::vector<std::array<std::shared_ptr<const rate_family>, 2>> variants = {};
};

/*!
 * Compares measured trials with a predicted distribution.
 *
 * The number of trials that outlast t slots is binomial with the predicted survival
 * probability. The judge makes an exact binomial test at several t, fixed by the
 * prediction alone, and for a formula an exact test of the rate of meeting too. No
 * variance and no large-sample limit is involved, so the level holds for heavy tails and
 * short runs, and a censored trial says only what it knows: that it outlasted every t up
 * to the cut-off. An estimated prediction gets the benefit of its own uncertainty.
 */
class judge
{
public:
    judge(const std::optional<forecast>& predicted, std::uint64_t max_slots);

    /*!
     * Fills in the statistics and the verdict.
     * \param cut_short trials that are not in the tally, and are likely to be long ones
     */
    summary assess(const ttr_tally& tally, std::uint64_t cut_short = 0) const;

private:
    void
    give_verdict(const ttr_tally& tally, std::uint64_t cut_short, summary& result) const;

    void find_factor(const ttr_tally& tally, summary& result) const;

    //! Those of the shape and of the rate, each over its share of the level.
    std::array<double, 2> exact_p_values(const ttr_tally& tally, double least_p) const;

    struct checkpoint {
        double survival;
        std::array<double, 2> limits;
    };

    std::uint64_t d_max_slots;
    prediction d_source = prediction::none;
    bool d_checks_mean = false; //!< against an estimate for a model that is known
    std::optional<double> d_ettr;
    double d_ettr_error = 0.0;
    std::uint64_t d_surveyed_trials = 0;
    double d_risk = 0.0; //!< that a survival probability lies outside its limits
    std::shared_ptr<const rate_family> d_family;
    decltype(forecast::variants) d_variants;
    std::vector<double> d_scores; //!< of its bins
    moments d_restricted{ 0.0, 0.0 };
    std::map<std::uint64_t, checkpoint> d_checkpoints; //!< by slot
};

} // namespace gr::rendezvous
