// SPDX-License-Identifier: GPL-3.0-or-later
#include "node/slot_listener.h"

#include "phy/kernels.h"

namespace gr::rendezvous {

std::int64_t
slot_listener::take(const slot_plan& plan, const gr_complex* samples, std::int64_t count)
{
    const std::int64_t filled = d_position - plan.start_sample;
    const std::int64_t taken = std::clamp<std::int64_t>(plan.samples - filled, 0, count);
    const std::int64_t early = std::clamp<std::int64_t>(-filled, 0, taken);
    d_slot.resize(plan.samples);
    if (taken > early) {
        std::copy(samples + early, samples + taken, &d_slot[filled + early]);
    }
    d_position += taken;
    return taken;
}

std::vector<detection> slot_listener::decode(const slot_plan& plan)
{
    std::vector<detection> heard;
    for (const sample_range& window : { sample_range{ 0, plan.deaf.first },
                                        sample_range{ plan.deaf.end, plan.samples } }) {
        for (detection beacon :
             d_receiver.receive(d_slot.data() + window.first,
                                static_cast<int>(window.end - window.first),
                                plan.receiver)) {
            const beacon_message message = unpack(beacon.bytes);
            if (message.network_id == plan.network_id && message.sender != plan.node_id) {
                beacon.start += static_cast<double>(plan.start_sample + window.first);
                heard.push_back(beacon);
            } else if (message.network_id != plan.network_id) {
                d_other_network = message.network_id;
            }
        }
    }
    return heard;
}

std::vector<gr_complex> slot_listener::data_after(const slot_plan& plan,
                                                  const detection& beacon,
                                                  std::int64_t count) const
{
    const std::int64_t first = std::clamp<std::int64_t>(
        std::llround(beacon.start) - plan.start_sample + beacon_samples, 0, plan.samples);
    std::vector<gr_complex> samples(count);
    shift(samples.data(),
          d_slot.data() + first,
          static_cast<int>(std::min(count, plan.samples - first)),
          -beacon.frequency);
    for (gr_complex& sample : samples) {
        sample /= static_cast<float>(std::sqrt(beacon.power));
    }
    return samples;
}

} // namespace gr::rendezvous
