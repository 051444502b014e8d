// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "emulation/noise_pool.h"
#include "virtual_usrp/medium.h"

namespace gr::rendezvous::virtual_usrp {

/*!
 * Noise that switches on and off, for exponentially distributed times. It goes by the
 * air's clock, so devices with the same arguments hear it at the same times.
 */
class primary_user
{
public:
    primary_user(const primary_options& options, std::uint64_t seed);

    //! What it sends between \p from and \p to. Calls must not go far back in time.
    std::vector<heard_emission> listen(double from, double to, const noise_pool& noise);

private:
    struct period {
        std::uint64_t number;
        bool on;
        double start;
        double end;
    };

    period after(const period& last);

    primary_options d_options;
    keyed_random d_random;
    period d_earliest{};
};

} // namespace gr::rendezvous::virtual_usrp
