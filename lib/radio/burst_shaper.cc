// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/burst_shaper.h"

#include <algorithm>
#include <cmath>

namespace gr::rendezvous {

double burst_shaper::shape(const burst_order& order,
                           const gr_complex* samples,
                           int count,
                           std::vector<gr_complex>& out)
{
    // A burst's last samples stay in the device's filters unless zeros push them out. The
    // longest delay reported for a USRP is 160 samples, in the two directions together.
    constexpr std::int64_t flush_samples = 128;

    const auto position = [this](std::int64_t sample) {
        return static_cast<double>(sample) * d_layout.ratio();
    };
    const auto index = [&](std::int64_t sample) {
        return static_cast<std::int64_t>(std::floor(position(sample)));
    };
    const std::int64_t rise = order.start - d_converter.reach();
    d_converter.convert(samples,
                        count,
                        d_layout.offset(order.channel),
                        out,
                        d_layout.send_gain(order.channel),
                        position(rise) - static_cast<double>(index(rise)));
    // Interpolation finds peaks between the samples that a modem has limited. Before 4.2,
    // UHD wraps a value past full scale round to the other sign.
    auto* parts = reinterpret_cast<float*>(out.data());
    std::transform(parts, parts + 2 * out.size(), parts, [](float part) {
        return std::clamp(part, -1.0F, 1.0F);
    });

    // A burst that overlaps the last would be dropped as late, so it gives up its head.
    const auto length = static_cast<std::int64_t>(out.size());
    const std::int64_t end = index(rise) + length;
    const std::int64_t first =
        std::min(std::max(index(std::min(rise, order.padded_start())), d_free), end - 1);
    if (first < index(rise)) {
        out.insert(out.begin(), index(rise) - first, gr_complex());
    } else {
        out.erase(out.begin(), out.begin() + (first - index(rise)));
    }
    const std::int64_t room = index(order.next_start - d_converter.reach()) - 1 - end;
    out.resize(out.size() + std::clamp<std::int64_t>(room, 0, flush_samples));
    d_free = first + static_cast<std::int64_t>(out.size()) + 1;
    return static_cast<double>(first) / d_layout.rate();
}

} // namespace gr::rendezvous
