// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/primary_user.h"

#include <cmath>

namespace gr::rendezvous::virtual_usrp {

primary_user::primary_user(const primary_options& options, std::uint64_t seed)
    : d_options(options),
      d_random(seed + (static_cast<std::uint64_t>(options.frequency) << 20U),
               purpose::interference)
{
    const double share_on =
        options.on_seconds / (options.on_seconds + options.off_seconds);
    d_earliest.on =
        d_random.uniform(0, 0, 0) >= share_on; // the first period is the other
}

primary_user::period primary_user::after(const period& last)
{
    const double mean = last.on ? d_options.off_seconds : d_options.on_seconds;
    const double length = -mean * std::log1p(-d_random.uniform(0, 0, last.number + 1));
    return { last.number + 1, !last.on, last.end, last.end + length };
}

std::vector<heard_emission>
primary_user::listen(double from, double to, const noise_pool& noise)
{
    constexpr double remembered_seconds = 0.01;
    // The noise is keyed in blocks, so that it does not depend on how it is asked for.
    constexpr std::int64_t block = 512;
    while (d_earliest.end < from - remembered_seconds) {
        d_earliest = after(d_earliest);
    }
    std::vector<heard_emission> heard;
    const double rate = d_options.width;
    for (period now = d_earliest; now.start < to; now = after(now)) {
        const std::int64_t first = std::llround(std::max(from, now.start) * rate);
        const std::int64_t end = std::llround(std::min(to, now.end) * rate);
        if (!now.on || first >= end) {
            continue;
        }
        std::vector<gr_complex> samples;
        for (std::int64_t number = first / block; number * block < end; number++) {
            samples.resize(samples.size() + block);
            noise.add(&samples[samples.size() - block],
                      block,
                      1.0F,
                      d_random.bits(1, 0, number));
        }
        samples.erase(samples.begin(), samples.begin() + first % block);
        samples.resize(end - first);
        heard.push_back({ false,
                          static_cast<double>(first) / rate,
                          1.0 / rate,
                          d_options.amplitude,
                          1,
                          d_options.frequency,
                          std::move(samples) });
    }
    return heard;
}

} // namespace gr::rendezvous::virtual_usrp
