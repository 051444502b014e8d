// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hopping/algorithm_host.h"

#include <deque>

namespace gr::rendezvous {

//! How a trial ended, as both nodes know it.
struct trial_outcome {
    std::uint64_t trial;
    std::uint64_t slots; //!< that it lasted
    std::optional<std::uint64_t> ttr;
    std::uint32_t channel;
};

/*!
 * Plays an algorithm's trials. The simulator, loopback and radios ask for slots at
 * different times, and radios may ask twice. An algorithm with a state is shielded from
 * that: it gets the same calls in the same order at every level. Slots count from the
 * start of the trial, and any failure is a std::runtime_error.
 */
class algorithm_player
{
public:
    algorithm_player(const policy& hopping,
                     const node_settings& settings,
                     int place,
                     bool earlier);

    //! As algorithm_host::hop(), with any random channel drawn.
    std::int64_t at(std::uint64_t trial, std::uint64_t slot, std::int64_t radio = 0);

    //! The same for the next few slots, more cheaply. It needs random access.
    std::array<std::int64_t, keyed_random::block_words> batch_from(std::uint64_t trial,
                                                                   std::uint64_t first);

    //! The hop in the algorithm's own \p slot, with algorithm::any left as it is. It
    //! needs random access.
    std::int64_t undrawn_at(std::uint64_t slot) { return d_host.hop(slot); }

    //! The algorithm's slot as the present trial began.
    std::uint64_t phase() const { return d_phase; }

    //! Takes what the radio saw, without its sensing errors.
    void observe(std::uint64_t trial, observation seen);

    void finish(const trial_outcome& outcome);

    //! Begins \p trial, unless that is the present one.
    void start(std::uint64_t trial);

    //! If the node is ahead, its next trial has algorithm_host::listed_phase() of this
    //! \p number, counted from \p shift.
    void list_phase(std::uint64_t number, std::uint64_t shift)
    {
        d_phase_number = number;
        d_phase_shift = shift;
    }
    bool is_ahead() const { return d_ahead; }

    //! What the earlier slots of the last trial took, in calls of the algorithm.
    std::uint64_t earlier_work() const { return d_earlier_work; }

    //! Of the trial that was last asked about.
    const algorithm_host& host() const { return d_host; }

    bool observes() const { return d_observes; }
    //! Whether slots may be asked for in any order, at no cost to later trials.
    bool has_random_access() const { return d_random_access; }

private:
    void begin(std::uint64_t trial);
    void live_earlier_slots();
    void deliver_earlier(std::uint64_t end);
    std::int64_t channel_at(std::uint64_t slot, std::int64_t radio = 0);
    std::int32_t& recent(std::uint64_t slot, std::int64_t radio);
    void deliver_before(std::uint64_t slot);
    [[noreturn]] void fail(const std::exception& error) const;

    algorithm_host d_host;
    node_settings d_settings;
    std::string d_name;
    bool d_observes;
    bool d_learns;
    bool d_random_access;
    bool d_ahead;
    keyed_random d_sensing;

    std::optional<std::uint64_t> d_trial;
    std::uint64_t d_phase = 0;
    std::optional<std::uint64_t> d_phase_number;
    std::uint64_t d_phase_shift = 0;
    std::optional<bool> d_keeps_state;
    std::uint64_t d_earlier_work = 0;
    std::deque<observation>
        d_earlier; //!< of slots before the trial, and not yet delivered
    std::uint64_t d_hopped = 0;
    std::vector<std::int32_t> d_recent; //!< a ring of the hops before d_hopped
    std::deque<observation> d_undelivered;
    std::uint64_t d_delivered = 0; //!< slots that are past being observed
};

} // namespace gr::rendezvous
