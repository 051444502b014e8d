// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/ttr_estimate.h"

namespace gr::rendezvous {

//! The ends of an estimate's bins: every slot up to 256, then steps of a 64th, and \p
//! cut_off.
std::vector<std::uint64_t> bin_ends(std::uint64_t cut_off);

/*!
 * Trials that meet a little at a time. Each has a weight, of which every chance of
 * meeting takes its share. Only changes of weight are recorded, so an idle slot costs
 * nothing.
 */
class weighted_trials
{
public:
    //! Weights, summed over the trials.
    struct bin_sums {
        double met = 0.0;
        double ttr_sum = 0.0; //!< each TTR times the weight that met in it
        double unmet = 0.0;   //!< at the bin's end
        double stuck = 0.0;   //!< the part of that which will never meet
        double thinned = 0.0; //!< what scale() then took from it
    };

    //! \p ends are from bin_ends(), and must outlive this.
    explicit weighted_trials(const std::vector<std::uint64_t>& ends) : d_ends(&ends) {}

    void begin();

    //! The present trial meets at \p ttr with this chance, if it has not yet. Its states
    //! so far have the likelihood ratio \p likelihood.
    void add(double chance, std::uint64_t ttr, double likelihood)
    {
        add(chance, ttr, static_cast<double>(ttr), likelihood);
    }

    //! The same chance in each slot after \p from, up to \p to, given as its hazard.
    void
    add_steady(double hazard, std::uint64_t from, std::uint64_t to, double likelihood);

    //! Brings the trial up to the end of a bin, and returns its weight there.
    double reach(std::uint64_t end, double likelihood);

    //! From that bin on the trial stands for \p factor times as many. 0 ends it.
    void scale(double factor);
    void end_as_stuck();

    //! The chance that the present trial has not met.
    double unmet() const { return d_unmet; }

    std::vector<bin_sums> sums() const;

private:
    void add(double chance, std::uint64_t slot, double ttr, double likelihood);

    const std::vector<std::uint64_t>* d_ends;
    std::vector<bin_sums>
        d_bins; //!< with the weight that each took away, in place of unmet
    std::size_t d_bin = 0;
    double d_unmet = 1.0;
    double d_share = 1.0;
    double d_weight = 1.0;
};

/*!
 * The Kaplan-Meier estimate from independent groups of trials, with the jackknife's
 * errors. \param known_bins if given, the estimate stops short there
 */
ttr_estimate kaplan_meier(const std::vector<const weighted_trials*>& groups,
                          const std::vector<std::uint64_t>& ends,
                          std::optional<std::size_t> known_bins,
                          bool with_errors = true);

} // namespace gr::rendezvous
