// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/noise_pool.h"
#include "virtual_usrp/radio.h"

namespace gr::rendezvous::virtual_usrp {

//! Turns what is on the air into one device's samples.
class receiver
{
public:
    explicit receiver(radio& device) : d_radio(device), d_noise(device.options.seed) {}

    //! \p start and \p period are on the air's clock.
    void render(gr_complex* out, std::size_t count, double start, double period);

private:
    struct stretch {
        gr_complex* out;
        std::size_t count;
        double start;
        double period;
        double frequency; //!< true, at the centre
    };

    void add_signals(const stretch& part, const tuning& tuned);
    void add_emission(const stretch& part, heard_emission& signal, double amplitude);
    void add_tone(const stretch& part, double frequency, double amplitude);
    void add_scratch(const stretch& part,
                     std::size_t first,
                     double frequency,
                     double amplitude);

    radio& d_radio;
    noise_pool d_noise;
    std::uint64_t d_calls = 0;
    std::vector<gr_complex> d_scratch;
};

} // namespace gr::rendezvous::virtual_usrp
