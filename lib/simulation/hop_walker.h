// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/ttr_sampler.h"
#include "simulation/sequence_cache.h"
#include "simulation/slot_simulator.h"

namespace gr::rendezvous {

/*!
 * Walks the trials of any two policies that do not learn. Until they meet, the nodes'
 * hops do not depend on the draws that decide a meeting, so those are never made.
 *
 * Two shortcuts keep long trials cheap. Hops that have shown themselves to be periodic
 * are replayed from a list of their coincidences. And where the states are fixed, the
 * rate of meeting that a long stretch has had is taken to go on. If the clocks drift, it
 * goes on only until other mini-slots come to overlap.
 */
class hop_walker final : public trial_walker, private slot_simulator
{
public:
    hop_walker(const node_description& first,
               const node_description& second,
               const emulator_description& emulator);

    void begin(std::uint64_t trial) override;
    void walk(std::uint64_t end, weighted_trials& tally) override
    {
        walk_within(end, infinity, tally);
    }
    bool
    walk_within(std::uint64_t end, double most_work, weighted_trials& tally) override;
    double weight() const override { return d_importance->weight(); }
    std::uint64_t quiet_until() override;
    std::uint64_t work() const override
    {
        return d_now.work + (d_skipper ? d_skipper->work() : 0);
    }
    std::uint64_t other_work() const override;
    std::uint64_t offsets() const override;
    bool tries_new_offset() const override;
    bool is_stuck() override;
    bool has_drawn_hops() const override;
    bool settle() override;

private:
    //! A slot in which both nodes are on one channel, and one may hear the other.
    struct coincidence {
        std::uint64_t slot;
        std::uint32_t channel;
        std::array<slot_mode, 2> modes;
        double fixed_chance = -1.0; //!< known once a slow model's hops are replayed
    };

    //! How far a trial had got.
    struct milestone {
        std::uint64_t slot = 0;
        std::uint64_t chances = 0;
        double hazard = 0.0;
    };

    //! In offset slots: a stretch in which the same mini-slots overlap, and which is
    //! walked until its rate of meeting is known.
    struct stretch : milestone {
        std::uint64_t end = 0;
        std::uint64_t next_look = 0; //!< the slot at which to see whether it is known
        std::uint64_t draws = 0;
        bool may_meet = false;
        bool is_barren = false; //!< it is known to have no chance
    };

    struct progress : milestone {
        std::uint64_t trial = 0;
        std::uint64_t work = 0;
        std::uint64_t last_chance = 0;   //!< its slot
        std::array<milestone, 2> before; //!< at the last two doublings of the slot
        std::uint64_t draws = 0;     //!< that the algorithms had made at their first hop
        std::uint64_t own_draws = 0; //!< those without the random channels
        std::uint64_t keyed_draws = 0; //!< that they had made before the trial
        std::uint64_t lead_in = 0;
        std::uint64_t period = 0; //!< of the two together; 0 once they prove to have none
        std::optional<std::uint64_t> replaying; //!< from this start of a period
        double listed_rate = 0.0;               //!< of meeting, in a slow model
        std::size_t next = 0;                   //!< in the list
        double steady_rate = 0.0;
        std::uint64_t steady_until = 0; //!< UINT64_MAX for ever
        std::uint64_t cycle =
            0; //!< the nodes' joint period, if their slots are offset; 0 if too long
        stretch own;
        std::optional<std::uint64_t> barren_since; //!< of the stretches before that
        std::uint64_t next_lap = UINT64_MAX; //!< when the drift has next made up a cycle
        std::array<milestone, 2> laps;       //!< the first and the latest
        bool counts_visits = false;
        bool has_tables = false;
        bool checked_channels = false;
        bool checked_list = false;
    };

    //! The highest r that a slot's draw is known to have been above.
    struct failed_draw {
        std::uint64_t trial = 0;
        std::int64_t slot = -1;
        double r = 0.0;
    };

    void list_phase(std::uint64_t trial);
    //! The last slot before \p end, or that of the period if it is earlier.
    std::uint64_t last_to_skip_to(std::uint64_t end) const;
    void skip_slots_apart(std::uint64_t end);
    void step(weighted_trials& tally);
    void step_offset(const std::array<hop, 2>& hops, weighted_trials& tally);
    bool could_hear(int node, const hop& own);
    void begin_stretch();
    void look_at_stretch();
    void end_lap();
    void go_steadily(std::uint64_t end, weighted_trials& tally);
    void replay(std::uint64_t end, weighted_trials& tally);
    bool may_meet(const hop& first, const hop& second) const;
    void pair_up(const hop& first, const hop& second, weighted_trials& tally);
    void offer(double chance, std::uint64_t slot, weighted_trials& tally);
    void find_blind_rate(weighted_trials& tally);
    //! Whether so many chances of meeting measure its rate as well as \p least equal
    //! ones.
    bool are_enough(std::uint64_t chances, double least);
    void count_visits(const std::array<hop, 2>& hops);
    void find_period();
    void check_period(weighted_trials& tally);
    void list_with_random_channels();
    void fix_chances();
    bool is_cheap_wait(const std::array<hop, 2>& hops);
    std::uint64_t draws(std::uint64_t (algorithm_host::*kind)()
                            const = &algorithm_host::draws) const;
    double chance(const coincidence& both, std::uint64_t slot);
    bool is_dead(std::uint32_t channel);

    channel_model d_model;
    double d_drift = 0.0; //!< in this trial, in slots per slot
    int d_listeners;      //!< 1 if only what the first node hears counts, and otherwise 2
    bool d_is_custom;
    bool d_observes;
    double d_efficiency;
    const importance_sampler* d_importance = nullptr;
    std::uint64_t d_batches = 0; //!< that the nodes' algorithms had made by the last slot
    // For protocols, whose periods are the same in every trial.
    std::uint64_t d_protocols_period = 0;
    std::uint64_t d_offsets = 0;
    std::vector<double> d_mean_r;   //!< in place of draws, if the states are fast
    std::vector<even_draws> d_gaps; //!< by group, for a listener that wakes periodically
    progress d_now;
    std::array<std::vector<double>, 2> d_visits; //!< [node][channel], in a long trial
    std::array<sequence_cache, 2> d_tables;
    std::vector<coincidence> d_listed; //!< by their slots from the lead-in's end
    std::vector<failed_draw> d_failed; //!< a ring, by slot
};

} // namespace gr::rendezvous
