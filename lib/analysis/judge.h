// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/ttr_tally.h"

#include <gnuradio/rendezvous/summary.h>

namespace gr::rendezvous {

/*!
 * Holds measured trials against a predicted distribution.
 *
 * The number of trials that outlast t slots is binomial with the predicted survival
 * probability. The judge makes an exact binomial test at several t, fixed by the
 * prediction alone, and applies Bonferroni's correction. No variance and no large-sample
 * limit is involved, so the level holds for heavy tails and short runs, and a censored
 * trial says only what it knows: that it outlasted every t up to the cut-off.
 */
class judge
{
public:
    judge(const std::optional<ttr_distribution>& prediction, std::uint64_t max_slots);

    //! Fills in the statistics and the verdict.
    summary assess(const ttr_tally& tally) const;

private:
    void give_verdict(const ttr_tally& tally, summary& result) const;

    std::uint64_t d_max_slots;
    std::optional<double> d_ettr;
    moments d_restricted{ 0.0, 0.0 };
    std::map<std::uint64_t, double> d_checkpoints; //!< slots to predicted survival
};

} // namespace gr::rendezvous
