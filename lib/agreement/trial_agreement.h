// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/radio_report.h"
#include "slots/slot_plan.h"
#include "slots/trial_record.h"

#include <utility>

namespace gr::rendezvous {

//! What one node contributes to the record of a slot of a trial.
struct slot_report {
    std::uint32_t node_id = 0;
    std::optional<std::uint32_t> heard_on;     //!< the channel, if it heard the other
    std::optional<std::uint64_t> linked_since; //!< a slot of the trial, if it is linked
    bool confirmed = false;                    //!< it heard that the other is linked
    bool restart = false;                      //!< it asks to abandon the trial
    std::optional<fault> spoiled = {};
    std::vector<std::uint32_t> heard = {}; //!< the ids of those that it heard, ascending
    std::optional<double> snr_db = {};     //!< of the first of their beacons, to 0.1 dB
};

//! The peer of a node that shares its trials through a referee. No node has this id.
constexpr std::uint32_t referee_id = max_node_id + 1;

//! How two nodes come to agree on where their trials begin and end, and on how each went.
class trial_agreement
{
public:
    virtual ~trial_agreement() = default;

    /*!
     * Sets the time of the next slot, and its place in a trial. A slot that is in none is
     * the agreement's own, and gets its channel and its beacon here too.
     */
    virtual void place(slot_plan& plan) = 0;

    //! Whether a slot that was placed in a trial is still part of one.
    virtual bool counts(const slot_plan& plan) const = 0;

    /*!
     * Takes the oldest open slot, and returns the trials that are now certain.
     * \param peer its report of the same slot, if the two are joined by wire
     * \throws std::runtime_error if the run cannot go on
     */
    virtual std::vector<trial_record> close(const slot_plan& plan,
                                            const slot_result& result,
                                            const slot_report& own,
                                            const std::optional<slot_report>& peer) = 0;

    virtual void note(const radio_report& report) = 0;

    //! The node with which trials are shared, or 0. All others are then ignored.
    virtual std::uint32_t peer_id() const = 0;

    //! The trial that the next slot to be placed will be part of, or lead up to.
    virtual std::uint64_t trial() const = 0;

    //! Whether the last trial ended in a link that is being held.
    virtual bool holds() const = 0;

    //! Whether all the trials asked for have ended.
    virtual bool complete() const = 0;

    //! Of a trial that the last close() ended. Its record may come much later.
    std::optional<trial_outcome> take_outcome() { return std::exchange(d_outcome, {}); }

protected:
    void end_trial(const trial_record& record, std::uint64_t slots)
    {
        d_outcome = trial_outcome{ record.trial, slots, record.ttr, record.channel };
    }

private:
    std::optional<trial_outcome> d_outcome;
};

} // namespace gr::rendezvous
