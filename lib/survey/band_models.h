// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/band_states.h"
#include "survey/occupancy.h"

#include <algorithm>

namespace gr::rendezvous {

struct fit_settings {
    double threshold_db;
    double step_slots;     //!< a step's length; infinite if it is not known
    std::size_t copies;    //!< of a single channel, which then stands for so many
    std::vector<double> r; //!< busy and free
    double slot_efficiency;
    double min_p;
    bool one_is_enough = false; //!< to make a model of a single channel

    //! To show the memory from one slot to the next.
    bool is_too_slow() const { return step_slots > 1.5; }

    //! The steps in a slot.
    std::uint64_t lag() const
    {
        return static_cast<std::uint64_t>(
            std::clamp(std::round(1.0 / step_slots), 1.0, 65536.0));
    }
};

//! Independent chains with the free shares and the rates of change that were seen.
struct two_state_fit {
    two_state_fit(const occupancy& seen, const fit_settings& settings);

    channel_model model(const fit_settings& settings) const;

    //! By channel recorded, and rounded for a scenario. The model is slow, with no omega,
    //! if the steps are too long to show any memory.
    std::vector<double> rho, omega;
};

/*!
 * Independent chains with the states long busy, briefly busy and free. The two kinds of
 * busy period match the first three moments of those seen, on which the ETTR depends.
 * \param r busy and free
 * \param is_pooled whether each rival takes most of its moments from all the rivals
 */
channel_model three_state_model(const band_states& states,
                                double slots_per_row,
                                const std::vector<double>& r,
                                bool is_pooled);

//! The rows as a trace, or as slow joint states where that would be too long.
channel_model recorded_model(const band_states& states,
                             double slots_per_row,
                             const std::vector<double>& r);

} // namespace gr::rendezvous
