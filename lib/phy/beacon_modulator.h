// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/beacon_code.h"

namespace gr::rendezvous {

class beacon_modulator
{
public:
    beacon_modulator();

    //! The beacon's samples, valid until the next call.
    const std::vector<gr_complex>& modulate(const payload& bytes);

private:
    beacon_code d_code;
    std::array<float, 2 * pulse_reach + 1> d_pulse{};
    std::vector<gr_complex> d_samples;
};

} // namespace gr::rendezvous
