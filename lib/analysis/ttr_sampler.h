// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/weighted_trials.h"

#include <functional>

namespace gr::rendezvous {

//! Runs trials with biased states, as if no draw ever let the nodes meet, and says how
//! likely each was to have done so.
class trial_walker
{
public:
    virtual ~trial_walker() = default;

    virtual void begin(std::uint64_t trial) = 0;

    //! Goes on until the trial has had \p end slots, or a meeting is sure.
    virtual void walk(std::uint64_t end, weighted_trials& tally) = 0;

    //! The same, for a walker whose slots can suddenly become costly. Returns false if it
    //! stopped short, because work() had passed \p most_work.
    virtual bool
    walk_within(std::uint64_t end, double /*most_work*/, weighted_trials& tally)
    {
        walk(end, tally);
        return true;
    }

    //! The trial is known to have no chance of meeting in its first so many slots.
    virtual std::uint64_t quiet_until() { return 0; }

    //! That of the trial's states; see importance_sampler.
    virtual double weight() const = 0;

    //! In this trial, in steps that cost about as much as a slot.
    virtual std::uint64_t work() const = 0;

    //! What else the trial took, such as its earlier slots. That does not make it a long
    //! one.
    virtual std::uint64_t other_work() const { return 0; }

    //! How many offsets the trials go through in turn; 0 if they draw none.
    virtual std::uint64_t offsets() const { return 0; }

    //! Whether the trial is the first with its offset, and has had no chance to meet yet.
    virtual bool tries_new_offset() const { return false; }

    //! Whether it is now certain that the nodes never meet.
    virtual bool is_stuck() { return false; }

    //! Whether the trial drew its channels or its sequence, so that another trial with
    //! the same states may meet at another rate.
    virtual bool has_drawn_hops() const { return false; }

    //! For a trial that has taken too much work. Returns whether the rest will be cheap.
    virtual bool settle() { return false; }
};

//! The groups of trials, whose scatter gives the errors. They take turns, each with
//! importance_sampler::cycle trials.
constexpr std::size_t sampling_groups = 64;

struct sampling_plan {
    std::uint64_t seed = 0;
    std::uint64_t first_trial = 0; //!< a multiple of importance_sampler::cycle
    std::uint64_t cut_off = 0;     //!< if not 0, a bin ends there
    double least_r = 1.0;          //!< the model's, above 0
    double usual_work = 64.0;      //!< of a trial that is not in the tail
    double relative_error = 0.004;
    std::uint64_t least_trials = 16384;
    //! What is rare shows in no standard error until it has come up. So sampling goes on
    //! to this many trials, if they take under a quarter of the work.
    std::uint64_t wanted_trials = 262144;
    double most_work = 1e8;
    double most_trial_work = 5e5; //!< after which a trial is settled or given up
    bool in_threads = true;       //!< the result is the same either way

    //! See node_settings::effort.
    void apply_effort(double effort);
};

double least_positive(const std::vector<double>& values);

using walker_factory = std::function<std::unique_ptr<trial_walker>()>;

//! Samples until the mean is precise enough, or the work is spent. Only a few trials are
//! followed far, and those stand for the others. docs/estimates.md has the method.
ttr_estimate sample_ttr(const walker_factory& make_walker, const sampling_plan& plan);

} // namespace gr::rendezvous
