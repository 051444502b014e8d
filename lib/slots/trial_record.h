// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <vector>

namespace gr::rendezvous {

struct probe {
    std::uint32_t channel;
    bool heard;
};

//! How one trial went. Times count slots from 1.
struct trial_record {
    std::uint64_t trial = 0;
    std::optional<std::uint64_t> ttr;       //!< empty if the trial was censored
    std::uint32_t channel = 0;              //!< of the meeting
    std::vector<std::uint32_t> heard_by;    //!< ids of the nodes that heard, ascending
    std::optional<std::uint64_t> link_time; //!< when both nodes were linked
    std::array<std::uint32_t, 5> faults{};  //!< how many of each kind touched it
    std::vector<probe> probes;              //!< made just before it
    //! On radios: the shared numbers of its first slot, and of the one after the nodes
    //! had agreed on how it went.
    std::optional<std::array<std::uint64_t, 2>> air_slots;
    //! Among more than two nodes: when each link first met, or 0 if it had not.
    std::vector<std::uint64_t> links;
    //! Of the meeting. If both nodes measured it, it is their mean.
    std::optional<double> snr_db;

    //! Call once for each of the two nodes.
    void add_snr(std::optional<double> db)
    {
        if (db) {
            snr_db = std::round(50 * (snr_db.value_or(*db) + *db)) / 100 + 0.0;
        }
    }

    bool faulty() const
    {
        return std::accumulate(faults.begin(), faults.end(), 0U, std::bit_or<>()) != 0;
    }
};

} // namespace gr::rendezvous
