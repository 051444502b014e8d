// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/channel_cutter.h"

#include "model/checks.h"
#include "radio/filter_kernels.h"
#include "radio/polyphase_filter.h"

#include <gnuradio/math.h>
#include <boost/math/special_functions/sinc.hpp>

namespace gr::rendezvous {

channel_cutter::channel_cutter(double ratio) : d_ratio(ratio)
{
    check_range("ratio", ratio, 1.0 / max_ratio, max_ratio);
    // With a Blackman window of this reach the filter is flat over a beacon, and 70 dB
    // down on all that would alias into one.
    constexpr double reach = 12.0;
    const double width = std::max(1.0, ratio);
    d_filter = std::make_shared<polyphase_filter>(
        [width](double samples) {
            const double t = GR_M_PI * samples / width;
            return boost::math::sinc_pi(t) / width *
                   (0.42 + 0.5 * std::cos(t / reach) + 0.08 * std::cos(2 * t / reach));
        },
        reach * width,
        static_cast<int>(std::ceil(1024 / width)));
    d_waiting.resize(d_filter->margin());
    d_first_waiting = -d_filter->margin();
}

std::vector<gr_complex>
channel_cutter::push(const gr_complex* samples, std::size_t count, double frequency)
{
    if (d_ratio == 1.0) {
        return { samples, samples + count };
    }
    d_waiting.resize(d_waiting.size() + count);
    mix(d_waiting.data() + (d_waiting.size() - count),
        samples,
        static_cast<std::int64_t>(count),
        -frequency,
        d_phase,
        1.0F);
    d_phase = std::fmod(d_phase - frequency * static_cast<double>(count), 1.0);

    const int margin = d_filter->margin();
    const auto next = [this] {
        return static_cast<double>(d_made) * d_ratio -
               static_cast<double>(d_first_waiting);
    };
    const double room = static_cast<double>(d_waiting.size()) - margin - 1.0 - next();
    std::vector<gr_complex> out(static_cast<std::size_t>(std::max(0.0, room / d_ratio)));
    d_filter->apply(d_waiting.data(),
                    next(),
                    d_ratio,
                    out.data(),
                    static_cast<std::int64_t>(out.size()));
    d_made += static_cast<std::int64_t>(out.size());

    const auto spent = static_cast<std::int64_t>(std::max(0.0, next() - margin));
    d_waiting.erase(d_waiting.begin(), d_waiting.begin() + spent);
    d_first_waiting += spent;
    return out;
}

std::vector<gr_complex> channel_cutter::flush()
{
    const std::vector<gr_complex> zeros(
        d_ratio == 1.0
            ? 0
            : d_filter->margin() + 1 + static_cast<std::size_t>(std::ceil(d_ratio)));
    return push(zeros.data(), zeros.size(), 0.0);
}

} // namespace gr::rendezvous
