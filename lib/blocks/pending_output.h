// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <algorithm>
#include <vector>

namespace gr::rendezvous {

//! Samples that are made all at once, and sent as the output buffer has room.
class pending_output
{
public:
    bool empty() const { return d_sent == d_samples.size(); }

    void discard() { d_sent = d_samples.size(); }

    //! The buffer to overwrite with the next samples.
    std::vector<gr_complex>& refill()
    {
        d_sent = 0;
        return d_samples;
    }

    //! Returns how many were written.
    int send(void* out, int room)
    {
        const std::size_t count = std::min<std::size_t>(room, d_samples.size() - d_sent);
        std::copy_n(d_samples.data() + d_sent, count, static_cast<gr_complex*>(out));
        d_sent += count;
        return static_cast<int>(count);
    }

private:
    std::vector<gr_complex> d_samples;
    std::size_t d_sent = 0;
};

} // namespace gr::rendezvous
