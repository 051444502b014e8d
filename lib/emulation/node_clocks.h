// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/emulator_settings.h>

namespace gr::rendezvous {

//! How node 1's clock stands to node 0's. The emulator and the slot simulator share it.
class node_clocks
{
public:
    explicit node_clocks(const emulator_settings& settings)
        : d_slot_offset(settings.slot_offset), d_error(settings.clock_ppm * 1e-6)
    {
    }

    //! How late the node is, in node 0's samples, after \p elapsed samples of drift.
    double delay(int node, std::int64_t slot_samples, std::int64_t elapsed) const
    {
        return node * (d_slot_offset * static_cast<double>(slot_samples) +
                       d_error * static_cast<double>(elapsed));
    }

    //! The listener's sample period, in the sender's samples.
    double step(int listener) const
    {
        return listener == 1 ? 1.0 + d_error : 1.0 / (1.0 + d_error);
    }

    /*!
     * Where a beacon starts in the listener's slot, in the listener's samples.
     * \param lateness of the sender's slot after the listener's, in node 0's samples
     */
    double arrival(int listener, double lateness, std::int64_t beacon_start) const
    {
        return lateness / (listener == 1 ? 1.0 + d_error : 1.0) +
               static_cast<double>(beacon_start) / step(listener);
    }

private:
    double d_slot_offset;
    double d_error;
};

} // namespace gr::rendezvous
