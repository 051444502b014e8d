// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/slot_plan.h"

#include <deque>
#include <utility>

namespace gr::rendezvous {

//! What a node says of a burst on its first sample.
struct burst_mark {
    std::int64_t at; //!< among the samples that it comes with
    std::uint64_t slot;
    std::int64_t samples;
    std::int64_t slack; //!< by which a filter may have moved it
    std::uint32_t node_id = 0;
};

/*!
 * Cuts a node's transmit stream into the bursts of its slots. Samples that belong to none
 * are dropped, so they cannot go out in a beacon's place. A stream that has lost its
 * marks on the way is cut by counting.
 */
class burst_feed
{
public:
    void add(const gr_complex* samples,
             std::size_t count,
             const std::vector<burst_mark>& marks);

    //! Whether all of the plan's burst has arrived, or never will.
    bool has(const slot_plan& plan) const;

    //! A burst that was lost on the way is silence.
    //! \throws std::invalid_argument if the bursts are another node's
    std::vector<gr_complex> take(const slot_plan& plan);

    //! Whether the burst last taken had lost more than a filter can account for.
    bool was_lost() const { return d_lost; }

    /*!
     * For when nothing has come for a while. A resampler keeps the last samples of each
     * burst until the next, which may be waiting for this one. If only so few are
     * missing, bursts are taken without them from now on.
     */
    bool do_without_tails();

    //! Forgets what is incomplete, after samples were lost. False if the stream has no
    //! marks by which to find the next burst.
    bool resume();
    static constexpr const char* cannot_resume =
        "has no tags to find the bursts by after a restart; let the blocks on it pass "
        "tags on";

    //! The samples dropped since the last call.
    std::int64_t take_foreign() { return std::exchange(d_foreign, 0); }

private:
    std::int64_t waiting() const { return static_cast<std::int64_t>(d_samples.size()); }
    void cut_bursts();
    std::vector<gr_complex> cut(std::int64_t count);
    void drop(std::int64_t count);

    std::vector<gr_complex> d_samples; //!< not yet part of a burst
    std::deque<burst_mark> d_marks;    //!< among those
    std::deque<std::pair<std::uint64_t, std::vector<gr_complex>>> d_bursts; //!< by slot
    std::optional<std::int64_t> d_slack; //!< of the last mark
    std::uint32_t d_node_id = 0;         //!< likewise
    std::optional<std::uint64_t> d_last_slot;
    std::int64_t d_tail = 0; //!< samples of each burst that are not waited for
    bool d_lost = false;
    bool d_counted = false;  //!< a burst has been cut without marks
    bool d_resuming = false; //!< what is dropped is the node's own
    std::int64_t d_foreign = 0;
    bool d_intruded =
        false; //!< since the last burst, so the next mark has not been moved
};

} // namespace gr::rendezvous
