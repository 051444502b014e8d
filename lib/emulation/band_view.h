// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/channelizer.h"

namespace gr::rendezvous {

//! Lays bursts side by side in one wide stream, with the channels one sample rate apart
//! and channel 0 lowest.
class band_view
{
public:
    static constexpr std::size_t max_channels = 256;

    explicit band_view(std::size_t channels)
        : d_width(static_cast<std::int64_t>(channels)),
          d_converter(static_cast<double>(channels))
    {
    }

    //! Wide samples per channel sample.
    std::int64_t width() const { return d_width; }

    //! Adds the part that falls within \p band. \p start is in channel samples.
    void add(const std::vector<gr_complex>& burst,
             std::uint32_t channel,
             std::int64_t start,
             std::vector<gr_complex>& band)
    {
        const auto count = static_cast<std::int64_t>(burst.size());
        const auto length = static_cast<std::int64_t>(band.size());
        const std::int64_t first = (start - d_converter.reach()) * d_width;
        if (count == 0 || first >= length || start + count + d_converter.reach() <= 0) {
            return;
        }
        const auto width = static_cast<double>(d_width);
        d_converter.convert(burst.data(),
                            static_cast<int>(count),
                            (channel - (width - 1.0) / 2.0) / width,
                            d_wide);
        const std::int64_t end =
            std::min(first + static_cast<std::int64_t>(d_wide.size()), length);
        for (std::int64_t n = std::max<std::int64_t>(first, 0); n < end; n++) {
            band[n] += d_wide[n - first];
        }
    }

private:
    std::int64_t d_width;
    up_converter d_converter;
    std::vector<gr_complex> d_wide;
};

} // namespace gr::rendezvous
