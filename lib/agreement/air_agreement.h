// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "agreement/round_watch.h"
#include "agreement/shared_slots.h"

namespace gr::rendezvous {

/*!
 * Trials of two nodes that have no link but the air.
 *
 * A node that has left a round gathers with its peer: both visit the channels in the same
 * order, and send their reports. From the two, each draws the same conclusion, and the
 * next round starts a fixed time after the later report was first sent. A node that hears
 * the other's report too late for that start reports the next round as missed, and the
 * nodes run it again. So loss costs time, and can change neither a result nor its number.
 *
 * \verbatim
 * Phase      The node                   Goes on to
 * finding    looks for the peer         leaving (round 0), once both count the same slots
 * waiting    gathers, and then probes   running at the start; leaving if that is past
 * running    runs the trial             leaving at a meeting, a fault, the round's last
 *                                       slot, or a report from the peer
 * leaving    gathers; report pending    reporting, once its bursts are accounted for
 * reporting  gathers with its report    once it has the peer's too: waiting; leaving if
 *                                       too late; parting after the last trial
 * parting    gathers for the peer       the end, once the peer has concluded or has gone
 * \endverbatim
 *
 * A report of this round from the peer also takes a node from waiting to leaving.
 * The two nodes are never more than one round apart, so a round's number is sent
 * modulo 8.
 */
class air_agreement : public trial_agreement
{
public:
    air_agreement(const node_settings& settings, const policy& hopping, air_terms& terms);

    //! From a trial's last slot to the next one's first, if no report is lost.
    static RENDEZVOUS_API std::int64_t slots_between_trials(std::int64_t lead_slots);

    void place(slot_plan& plan) override;
    bool counts(const slot_plan& plan) const override;
    std::vector<trial_record> close(const slot_plan& plan,
                                    const slot_result& result,
                                    const slot_report& own,
                                    const std::optional<slot_report>& peer) override;
    void note(const radio_report& report) override;

    std::uint32_t peer_id() const override { return d_slots.peer_id(); }
    std::uint64_t trial() const override { return d_record.trial; }
    bool holds() const override { return false; }
    bool complete() const override;

private:
    enum class phase { finding, waiting, running, leaving, reporting, parting };

    //! A report, and the number of the slot in which it was first sent.
    struct dated_report {
        round_report report;
        std::int64_t first;
    };

    struct round {
        round(std::uint64_t count, round_watch own_part)
            : number(count), watch(std::move(own_part))
        {
        }

        std::uint64_t number;
        round_watch watch;
        std::int64_t start = 0;              //!< a slot number
        std::vector<std::uint32_t> channels; //!< in the slots closed
        std::optional<double> snr_db;        //!< of the first beacon heard in them
        std::optional<dated_report> own;
        std::optional<dated_report> peer;
        std::int64_t peer_heard_at = 0; //!< when its report was
        bool peer_is_here = false;      //!< it has concluded the round before
    };

    struct ended_trial {
        trial_record record;
        sample_range window;
    };

    std::uint32_t tag(std::uint64_t round_number) const { return round_number % 8; }
    bool has_run_all() const;
    phase phase_at(std::int64_t number) const;
    //! For a slot that was not the trial's.
    void wait(const slot_plan& plan, std::int64_t number, bool heard);
    //! From leaving to reporting, and from there to the next round, if it is time.
    void advance(std::int64_t number, std::int64_t now);
    std::int64_t accounted_before(std::int64_t now) const;
    std::int64_t grace_samples() const;
    void send_report(slot_plan& plan, std::int64_t number) const;
    bool listen(const slot_plan& plan,
                std::optional<std::int64_t> number,
                const slot_result& result);
    void hear_report(const beacon_message& message, std::int64_t number);
    void conclude();
    void score(const round_outcome& outcome);
    void check_progress(std::int64_t now);

    air_terms& d_terms;
    node_settings d_settings;
    slot_layout d_layout;
    std::int64_t d_channels;
    shared_slots d_slots;
    std::deque<std::optional<std::int64_t>> d_numbers; //!< of the open slots
    std::int64_t d_next_number = 0;

    round d_round;
    std::optional<dated_report> d_previous; //!< this node's, of the round before
    std::int64_t d_most_slots = longest_round;
    trial_record d_record;
    sample_range d_window;
    std::optional<ended_trial> d_ended; //!< it may yet get the peer's marks
    record_holder d_holder;
    recent_faults d_faults; //!< since a trial last advanced

    std::int64_t d_last_heard = 0; //!< in samples, like the next
    std::optional<std::int64_t> d_accounted;
    std::int64_t d_silent_slots = 0;
    std::int64_t d_stuck_slots = 0;
    std::int64_t d_parting_slots = 0; //!< since the peer was known to have run all trials
};

} // namespace gr::rendezvous
