// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/emulator_description.h"
#include "hopping/hopper.h"
#include "model/interruption.h"
#include "model/state_process.h"
#include "network/jam_schedule.h"
#include "simulation/sleep_skipper.h"
#include "slots/node_description.h"
#include "slots/reception_rule.h"
#include "slots/slot_layout.h"
#include "slots/trial_record.h"

#include <cmath>

namespace gr::rendezvous {

//! For how many slots of a trial the nodes stay lined up, to within the guard. It is 0 if
//! they do not begin so, and INT64_MAX if they never part.
std::int64_t aligned_slots(const node_settings& node, const emulator_settings& emulator);

/*!
 * Runs trials slot by slot, with no samples. It makes the very draws that the nodes and
 * the emulator do and applies the same reception rule, so it differs from loopback only
 * where the modem loses a beacon.
 */
class slot_simulator
{
public:
    //! The nodes are in the order of the emulator's ports.
    slot_simulator(const node_description& first,
                   const node_description& second,
                   const emulator_description& emulator)
        : slot_simulator(first, second, emulator, false)
    {
    }

    slot_simulator(const slot_simulator&) = delete;
    slot_simulator& operator=(const slot_simulator&) = delete;

    //! Sets \p record to the outcome of its trial.
    void run(trial_record& record);

    /*!
     * Makes run() quicker for these trials, where it can. In one short trial each draw
     * waits for a branch on the last, so this takes the first slots of many side by side.
     */
    void prepare(std::uint64_t first_trial, std::size_t count);

protected:
    //! Its nodes go on hopping after \p first's cut-off if they are \p endless.
    slot_simulator(const node_description& first,
                   const node_description& second,
                   const emulator_description& emulator,
                   bool endless);

    void set_clocks(std::uint64_t trial)
    {
        d_clocks = { clock_of(d_path, 0, trial, d_layout.samples()),
                     clock_of(d_path, 1, trial, d_layout.samples()) };
    }

    //! In offset slots.
    bool is_audible(int node, const hop& own, const hop& sent, double lateness) const
    {
        const auto beacon = reception_rule::arrive(use_for(own, d_layout),
                                                   use_for(sent, d_layout),
                                                   lateness,
                                                   d_clocks[node],
                                                   d_clocks[1 - node]);
        return beacon && beacon->is_audible;
    }

    //! Whether \p test passes for one of the peer's slots that this one overlaps. It gets
    //! that slot, and how much later it begins.
    template <class Test>
    bool any_overlap(int node, std::int64_t slot, Test test) const;

    //! In offset slots. \p reaches says whether a beacon gets through, given the slot
    //! whose state and draw decide that.
    template <class Reaches>
    bool hears_offset(int node,
                      std::uint64_t trial,
                      std::int64_t slot,
                      const hop& own,
                      Reaches reaches);

    void
    observe(int node, std::uint64_t trial, std::uint64_t slot, const hop& own, bool met);

    node_settings d_settings;
    slot_layout d_layout;
    emulator_settings d_path;
    std::array<node_clock, 2> d_clocks{}; //!< in this trial
    bool d_aligned;
    bool d_blind;
    bool d_one_radio; //!< at each node
    std::array<std::uint32_t, 2> d_ids;
    std::array<hopper, 2> d_hoppers;
    state_process d_states;
    jam_schedule d_jammer; //!< only a walker may have one, which must not move
    std::unique_ptr<sleep_skipper> d_skipper; //!< for protocols

private:
    static constexpr std::uint64_t prepared_slots = 128;

    static constexpr std::size_t side_by_side = philox::most_columns;

    static constexpr std::uint64_t stretch = side_by_side * hopper::batch;

    struct meeting {
        std::uint32_t slot;
        std::uint32_t channel;
    };

    //! Both nodes', into d_bits.
    template <class Place>
    void draw_blocks(std::size_t count, Place place);
    //! In a batch of slots from \p first, of some of the trials that are being prepared.
    void
    find_meetings(const std::uint32_t* trials, std::size_t count, std::uint64_t first);
    template <class Batch>
    void run_aligned(trial_record& record,
                     std::uint64_t from,
                     std::uint64_t end,
                     Batch hops_from);
    //! Goes on with a blind trial that outlasts its first stretch, drawing a stretch at
    //! once.
    void run_stretches(trial_record& record);
    //! For hops that coincide, in a slot whose draw passes. Returns whether a node heard.
    bool
    meet(trial_record& record, std::uint64_t slot, const hop& first, const hop& second);
    void run_protocols(trial_record& record);

    //! For offset slots, several radios, and algorithms that must not be asked ahead.
    void run_stepwise(trial_record& record);

    bool d_may_prepare;
    std::array<std::vector<std::uint16_t>, 2> d_glances;
    std::array<philox::block_columns, 2> d_bits{};
    std::uint64_t d_first_prepared = 0;
    std::vector<meeting> d_meetings; //!< by trial; at prepared_slots if there is none
    std::vector<std::uint32_t> d_unmet;
};

template <class Test>
bool slot_simulator::any_overlap(int node, std::int64_t slot, Test test) const
{
    const std::int64_t length = d_layout.samples();
    const auto lateness = [&](std::int64_t other) {
        return static_cast<double>((other - slot) * length) +
               (d_clocks[1 - node].delay(other * length) -
                d_clocks[node].delay(slot * length));
    };
    // This slot overlaps two of the other node's.
    const std::int64_t first = slot + static_cast<std::int64_t>(std::floor(
                                          -lateness(slot) / static_cast<double>(length)));
    return (first >= 0 && test(first, lateness(first))) ||
           (first >= -1 && test(first + 1, lateness(first + 1)));
}

template <class Reaches>
bool slot_simulator::hears_offset(
    int node, std::uint64_t trial, std::int64_t slot, const hop& own, Reaches reaches)
{
    return any_overlap(node, slot, [&](std::int64_t other, double lateness) {
        return is_audible(node, own, d_hoppers[1 - node].at(trial, other), lateness) &&
               reaches(node == 0 ? slot : other);
    });
}

} // namespace gr::rendezvous
