// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/summary.h>

// What the reports draw. It is exported for the bindings, and is not part of the API.
namespace gr::rendezvous {

struct segment_curves {
    std::vector<double> slots;
    std::vector<double> measured; //!< P(TTR > slots)
    // Empty if there is no prediction. The band is where 95% of measurements would fall.
    std::vector<double> predicted;
    std::vector<double> low;
    std::vector<double> high;

    std::vector<double> trials;
    std::vector<double> running_mean; //!< after that many trials

    std::vector<double> meetings;       //!< by channel
    std::vector<double> expected_share; //!< of the meetings; empty if there is no model
};

RENDEZVOUS_API std::vector<segment_curves> read_curves(const std::string& path,
                                                       const std::string& peer_path);

//! A row per trial, with no header. Each begins with its segment's number.
RENDEZVOUS_API std::string
trials_as_csv(const std::string& path, const std::string& peer_path, int first_segment);

} // namespace gr::rendezvous
