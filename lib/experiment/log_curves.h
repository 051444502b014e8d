// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/summary.h>
#include <functional>

// What the reports draw and list. It is exported for the bindings, and is not part of the
// API.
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

    //! In a network: the mean share of the links that had met by each of \c slots. A
    //! trial adds none after its end.
    std::vector<double> links_found;
};

//! A row of numbers per trial: trial, ttr, channel, link_time, and a bit for each kind of
//! fault. An absent value is -1.
constexpr std::size_t trial_columns = 5;

constexpr std::size_t most_link_columns = 10000;
constexpr std::size_t most_link_cells = 50000000;

struct log_segment {
    rendezvous::summary summary;
    std::function<segment_curves()> curves; //!< may have to simulate
    std::vector<std::int64_t> rows;
    std::vector<double> snr_db; //!< for each row of a radio's log, or NaN
    //! The ids at the ends of a network's links, and for each row the slot in which each
    //! first met, or 0. They are left out past the limits below.
    std::vector<std::array<std::uint32_t, 2>> links;
    std::vector<std::uint64_t> link_slots;
    bool has_too_many_links = false;
};

//! Two logs that are the ends of a radio experiment are merged.
RENDEZVOUS_API std::vector<log_segment> read_logs(const std::vector<std::string>& paths,
                                                  bool with_rows);

//! One point of a campaign; see read_parts().
RENDEZVOUS_API log_segment read_point(const std::vector<std::vector<std::string>>& parts,
                                      std::int64_t trials,
                                      bool with_rows);

} // namespace gr::rendezvous
