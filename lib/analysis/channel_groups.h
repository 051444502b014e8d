// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/model_data.h"

#include <gnuradio/rendezvous/policy.h>
#include <optional>

namespace gr::rendezvous {

/*!
 * The chance that both nodes are on each channel and able to hear. In a slot with states
 * x they meet with probability A = sum of weight[i] r(x[i]), and every distribution is a
 * function of these weights.
 */
using channel_weights = std::vector<double>;

//! \throws std::invalid_argument if the arguments do not fit together
channel_weights meeting_weights(const channel_model& model,
                                const policy& hopping,
                                double slot_efficiency,
                                const std::optional<policy>& peer_policy = std::nullopt);

//! Channels with equal numbers can be swapped without changing the model.
using channel_classes = std::vector<std::size_t>;

channel_classes classify(const model_data& model);

//! Channels of one class and one weight.
struct channel_group {
    double weight;
    std::vector<std::size_t> channels;
};
using channel_groups = std::vector<channel_group>;

/*!
 * The same groups in 8 bytes a channel: group g is channels[starts[g]] up to
 * channels[starts[g + 1]]. Thousands of channel_groups take so much memory that getting
 * it from the system costs as much as the slow model's ETTR.
 */
struct packed_groups {
    std::vector<std::uint32_t> channels;
    std::vector<std::uint32_t> starts;

    std::size_t size() const { return starts.size() - 1; }
};

//! Both leave out the channels of weight 0.
packed_groups pack_groups(const channel_classes& classes, const channel_weights& weights);
channel_groups group_channels(const channel_classes& classes,
                              const channel_weights& weights);

//! A in each row of the model's table.
std::vector<double> row_chances(const model_data& model, const channel_groups& groups);

} // namespace gr::rendezvous
