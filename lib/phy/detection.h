// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/beacon_format.h"

namespace gr::rendezvous {

struct detection {
    payload bytes;
    double start;     //!< of the beacon, in samples
    double frequency; //!< carrier offset in cycles per sample
    double snr_db;    //!< per sample, while the beacon is on
    double power;     //!< over that with which it was sent
};

} // namespace gr::rendezvous
