// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/radio_settings.h>

namespace gr::rendezvous {

//! Where the channels lie in a device's stream, and how strongly it passes each.
class stream_layout
{
public:
    //! \throws std::invalid_argument if \p device_rate cannot carry the channels
    stream_layout(const radio_settings& settings, double device_rate);

    double rate() const { return d_rate; }

    //! Device samples per channel sample.
    double ratio() const { return d_ratio; }

    //! In cycles per device sample.
    double offset(std::uint32_t channel) const { return d_offsets[channel]; }

    //! Both undo the droop of the device's filter. Sending has no headroom, so there the
    //! other channels are brought down to the weakest.
    float receive_gain(std::uint32_t channel) const { return 1.0F / d_passed[channel]; }
    float send_gain(std::uint32_t channel) const { return d_least / d_passed[channel]; }

private:
    double d_rate;
    double d_ratio;
    std::vector<double> d_offsets;
    std::vector<float> d_passed;
    float d_least = 1.0F;
};

} // namespace gr::rendezvous
