// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/channelizer.h"
#include "radio/stream_layout.h"

namespace gr::rendezvous {

//! Takes slots out of a device's stream, which may have gaps. Device samples are counted
//! from the time of the node's first.
class slot_cutter
{
public:
    slot_cutter(const stream_layout& layout, std::int64_t first_sample)
        : d_layout(layout), d_converter(layout.ratio()), d_arriving(first_sample)
    {
    }

    const stream_layout& layout() const { return d_layout; }

    //! The next device sample.
    std::int64_t arriving() const { return d_arriving; }
    void jump_to(std::int64_t sample) { d_arriving = sample; }

    std::int64_t in_channel_samples(std::int64_t sample) const
    {
        return static_cast<std::int64_t>(
            std::floor(static_cast<double>(sample) / d_layout.ratio()));
    }

    //! The first of the device's samples that falls in this sample of the channel.
    std::int64_t in_device_samples(std::int64_t sample) const
    {
        return static_cast<std::int64_t>(
            std::ceil(static_cast<double>(sample) * d_layout.ratio()));
    }

    bool in_slot() const { return d_converter.missing() > 0; }

    //! The slot is taken \p delay channel samples after its time.
    void begin(const slot_plan& plan, std::int64_t delay)
    {
        const double start =
            static_cast<double>(plan.start_sample + delay) * d_layout.ratio();
        d_converter.begin(plan,
                          d_layout.offset(plan.channel),
                          d_layout.receive_gain(plan.channel),
                          start - std::floor(start));
        d_slot_end = static_cast<std::int64_t>(std::floor(start)) + d_converter.missing();
    }

    //! Samples before the slot are dropped, and any that it has missed are silence.
    //! Returns how many it took.
    std::int64_t take(const gr_complex* in, std::int64_t count)
    {
        const std::int64_t needed_next = d_slot_end - d_converter.missing();
        const std::int64_t early =
            std::clamp<std::int64_t>(needed_next - d_arriving, 0, count);
        d_converter.push(
            nullptr,
            std::clamp<std::int64_t>(d_arriving - needed_next, 0, d_converter.missing()));
        const std::int64_t used = std::min(count - early, d_converter.missing());
        d_converter.push(in + early, used);
        d_arriving += early + used;
        return early + used;
    }

    void finish(std::vector<gr_complex>& out) const { d_converter.finish(out); }

private:
    stream_layout d_layout;
    down_converter d_converter;
    std::int64_t d_arriving;
    std::int64_t d_slot_end = 0;
};

} // namespace gr::rendezvous
