// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/channel_groups.h"

namespace gr::rendezvous {

//! Ways to block some of the channels that are in use: how many of each group's.
struct jam_options {
    std::vector<std::vector<std::size_t>> counts;
    bool has_all = true; //!< the worst is sure to be among them
};

/*!
 * At most about \p most ways. Of equal channels the heaviest go first. If there are more
 * ways, these are those nearest to blocking the channels with the most meetings.
 */
jam_options ways_to_jam(const channel_groups& groups,
                        const channel_classes& classes,
                        const std::vector<double>& mean_r,
                        std::size_t jammed,
                        double most);

struct informed_jam {
    std::vector<std::int64_t> channels; //!< ascending
    bool is_sure = true; //!< false if there were too many ways to try them all
};

//! The channels whose loss gives the highest ETTR.
informed_jam
worst_jam(const channel_model& model, const channel_weights& weights, std::size_t jammed);

//! Weights of which one is drawn for each trial, all with the same chance.
struct weight_mixture {
    std::vector<channel_weights> parts;
    bool is_sample = false; //!< of all that there are
};

//! The same for those. It keeps the \p usual channels unless others are clearly worse.
informed_jam worst_jam(const channel_model& model,
                       const weight_mixture& mixture,
                       std::vector<std::int64_t> usual);

channel_weights without(channel_weights weights,
                        const std::vector<std::int64_t>& channels);

} // namespace gr::rendezvous
