// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/run_description.h"
#include "radio/device_clock.h"

#include <gnuradio/block.h>

// The two halves of a radio_frontend. They run apart, so that a sink that waits on the
// device's command queue cannot hold up reception.
namespace gr::rendezvous {

gr::block_sptr make_radio_receive(const radio_settings& settings,
                                  const std::optional<channel_model>& model,
                                  std::shared_ptr<device_clock> clock);

gr::block_sptr make_radio_transmit(const radio_settings& settings,
                                   const std::optional<channel_model>& model,
                                   std::shared_ptr<device_clock> clock);

inline int width_of(const radio_settings& settings)
{
    return static_cast<int>(std::lround(settings.device_rate() / settings.sample_rate));
}

//! Where each channel is in the device's stream, in cycles per sample.
inline std::vector<double> channel_offsets(const radio_settings& settings)
{
    const double centre = settings.device_frequency();
    const double scale =
        settings.hop == hop_mode::baseband ? 1.0 / settings.device_rate() : 0.0;
    std::vector<double> offsets = settings.frequencies;
    for (double& offset : offsets) {
        offset = (offset - centre) * scale;
    }
    return offsets;
}

} // namespace gr::rendezvous
