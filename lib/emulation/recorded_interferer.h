// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <memory>
#include <vector>

namespace gr::rendezvous {

//! Plays a recording in a loop, scaled to unit power while it is on.
class recorded_interferer
{
public:
    //! \throws std::invalid_argument if there is nothing to play
    explicit recorded_interferer(std::shared_ptr<const std::vector<gr_complex>> samples);

    //! \p key selects where to begin, and should be random.
    void add(std::vector<gr_complex>& out, float amplitude, std::uint64_t key) const;

private:
    std::shared_ptr<const std::vector<gr_complex>> d_samples;
    double d_scale = 0.0;
};

} // namespace gr::rendezvous
