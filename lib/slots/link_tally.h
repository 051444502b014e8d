// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "network/topology.h"
#include "slots/trial_record.h"

#include <boost/pending/disjoint_sets.hpp>
#include <functional>

namespace gr::rendezvous {

//! The links that have met in a trial, and whether that ends it. The order in which a
//! slot's beacons are given makes no difference.
class link_tally
{
public:
    //! \p network must outlive this.
    link_tally(const topology& network, const emulator_settings& settings);

    void begin();

    //! Whether a beacon on this link could count in the present slot.
    bool is_open(std::uint32_t link) const { return d_open_until[link] >= d_now; }

    void hear(std::uint32_t listener,
              const topology::neighbour& sender,
              std::uint32_t channel);

    //! Returns whether the trial has reached its end.
    bool close_slot();

    //! Closes slots in which nothing is heard, until there are so many.
    void pass_to(std::uint64_t slots) { d_now = slots + 1; }

    //! The slots that have been closed.
    std::uint64_t slots() const { return d_now - 1; }
    const std::vector<std::uint64_t>& first_meetings() const { return d_first; }

    //! Sets all but the trial's number and its faults.
    void fill_in(trial_record& record) const;

private:
    void take_step() { d_left -= d_left > 0 ? 1 : 0; }

    const topology& d_network;
    trial_end d_until;
    std::size_t d_steps; //!< from the start to the end
    std::uint64_t d_now = 1;
    std::size_t d_left = 0;                  //!< steps to the end
    std::vector<std::uint64_t> d_first;      //!< by link
    std::vector<std::uint32_t> d_new;        //!< the links that have met in this slot
    std::vector<std::uint64_t> d_open_until; //!< by link
    //! By link: a bit for each of its nodes that has yet to hear the other, and must.
    std::vector<std::uint8_t> d_awaited;
    std::array<bool, 2> d_pair_heard{};
    std::uint32_t d_channel = 0; //!< the lowest that has counted in this slot
    boost::disjoint_sets_with_storage<> d_parts;
};

//! Whether a trial would end if each listener heard every sender that passes \p can_hear.
bool can_end(
    const topology& network,
    const emulator_settings& settings,
    const std::function<bool(std::uint32_t listener, std::uint32_t sender)>& can_hear);

} // namespace gr::rendezvous
