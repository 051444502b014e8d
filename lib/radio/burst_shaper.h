// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/channelizer.h"
#include "radio/stream_layout.h"

#include <limits>

namespace gr::rendezvous {

struct timed_tune {
    std::int64_t at;
    bool of_receiver;
    std::uint32_t channel;
};

//! What to send, and when. Times count channel samples from the node's first.
struct burst_order {
    sample_range slot;
    std::uint32_t channel = 0;
    std::int64_t start = 0;
    std::int64_t next_start = 0;   //!< the earliest at which another burst may follow
    std::vector<timed_tune> tunes; //!< in order of time

    //! Nothing reports a late tune. So a burst that follows one is padded to start with
    //! it, and the device reports that as late instead.
    std::int64_t padded_start() const
    {
        return tunes.empty() ? start : std::min(start, tunes.front().at);
    }
};

//! Turns a burst on a channel into the device's samples, with zeros at both ends.
//! I and Q are cut at full scale.
class burst_shaper
{
public:
    explicit burst_shaper(const stream_layout& layout)
        : d_layout(layout), d_converter(layout.ratio())
    {
    }

    //! Returns the seconds from the node's first sample to the first of \p out.
    double shape(const burst_order& order,
                 const gr_complex* samples,
                 int count,
                 std::vector<gr_complex>& out);

private:
    stream_layout d_layout;
    up_converter d_converter;
    //! The first device sample that no burst has taken.
    std::int64_t d_free = std::numeric_limits<std::int64_t>::min();
};

} // namespace gr::rendezvous
