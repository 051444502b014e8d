// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"
#include "analysis/ttr_tally.h"

namespace gr::rendezvous {

//! A distribution estimated from random trials. Censored ones count as max_slots in the
//! moments, unless they are \p stuck for good.
class sampled_law : public ttr_law
{
public:
    sampled_law(ttr_tally tally, std::uint64_t max_slots, bool stuck)
        : d_tally(std::move(tally)), d_max_slots(max_slots), d_stuck(stuck)
    {
    }

    moments raw_moments() const override
    {
        return d_stuck ? moments{} : d_tally.restricted_moments(d_max_slots);
    }

    double survival(std::uint64_t slots) const override
    {
        return static_cast<double>(d_tally.longer_than(slots)) /
               static_cast<double>(samples());
    }

    double never_meet() const override { return d_stuck ? survival(d_max_slots) : 0.0; }

    std::uint64_t samples() const override { return d_tally.trials(); }

private:
    ttr_tally d_tally;
    std::uint64_t d_max_slots;
    bool d_stuck;
};

//! Estimates the law of a model whose mean is finite. The seed is fixed.
law_ptr estimate_law(const channel_model& model, const channel_weights& weights);

} // namespace gr::rendezvous
