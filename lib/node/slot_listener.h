// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "node/energy_sensor.h"
#include "phy/beacon_receiver.h"

namespace gr::rendezvous {

//! Collects the samples of one slot at a time, and finds the beacons of other nodes
//! in the network.
class slot_listener
{
public:
    //! Takes as many of the next samples of the stream as \p plan needs; returns how
    //! many.
    std::int64_t
    take(const slot_plan& plan, const gr_complex* samples, std::int64_t count);

    //! The place of the next sample in the stream.
    std::int64_t position() const { return d_position; }
    void move_to(std::int64_t sample) { d_position = sample; }

    bool has_all_of(const slot_plan& plan) const
    {
        return d_position >= plan.start_sample + plan.samples;
    }

    //! Starts count from the start of the stream.
    std::vector<detection> decode(const slot_plan& plan);

    bool senses_busy(const slot_plan& plan)
    {
        return d_sensor.is_busy(plan, d_slot.data());
    }

    //! The id of the last other network heard.
    std::optional<std::uint32_t> other_network() const { return d_other_network; }

    //! The samples that follow a beacon of the slot just decoded, less its carrier offset
    //! and at the level at which they were sent.
    std::vector<gr_complex>
    data_after(const slot_plan& plan, const detection& beacon, std::int64_t count) const;

private:
    beacon_receiver d_receiver;
    energy_sensor d_sensor;
    std::vector<gr_complex> d_slot;
    std::optional<std::uint32_t> d_other_network;
    std::int64_t d_position = 0;
};

} // namespace gr::rendezvous
