// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/random_gaps.h"

#include <numeric>

namespace gr::rendezvous {
namespace {

//! The first node joins a network, whose nodes are the others.
class tsch_algorithm final : public protocol_algorithm
{
public:
    // A beacon's time is a slotframe after it is queued, so one may be waiting at slot 0.
    void start() override
    {
        if (looks()) {
            d_elapsed = is_under_way() ? draw(d_dwell) : 0;
            return;
        }
        d_elapsed = hopping().random_start() ? shared_draw(0, 1ULL << 40U) : 0;
        if (d_send == 0.0 && is_under_way()) {
            d_queued.start_under_way();
        } else {
            d_queued.start_at(d_slotframe);
        }
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        if (looks()) {
            return listen_only(next_listening(slot).channel);
        }
        return frame_from(slot) == slot && has_beacon(slot)
                   ? send_only(own(d_elapsed + slot))
                   : idle;
    }

    listening next_listening(std::uint64_t slot) override
    {
        const std::uint64_t stay = (d_elapsed + slot) / d_dwell;
        return { slot,
                 (stay + 1) * d_dwell - d_elapsed,
                 own(scaled(word(stay), own_channels())) };
    }

    std::uint64_t next_sending(const listening& heard) override
    {
        std::uint64_t slot = chance_from(heard.first);
        while (slot < heard.end &&
               !(own(d_elapsed + slot) == heard.channel && has_beacon(slot))) {
            slot = chance_from(slot + 1);
        }
        return slot;
    }

    // Beacons that are queued in one slotframe go as one.
    double duty_cycle() const override
    {
        const auto frame = static_cast<double>(d_slotframe);
        if (looks() || d_send > 0.0) {
            return looks() ? 1.0 : d_send / frame;
        }
        const auto least = static_cast<double>(d_queued.least());
        const auto gaps = static_cast<double>(d_queued.spread() + 1);
        const double shorter = std::clamp(frame - least, 0.0, gaps);
        const double lack = shorter * (frame - least - (shorter - 1.0) / 2.0) / gaps;
        return (frame - lack) / (frame * d_queued.mean());
    }

    bool is_periodic() const override { return false; }

    bool may_visit(std::int64_t channel) const override
    {
        return looks() || place_of(channel) % std::gcd(d_slotframe, own_channels()) == 0;
    }

private:
    void read_parameters() override
    {
        d_slotframe = whole_parameter("slotframe", 1, 65535);
        d_dwell = slots_of("dwell_ms", parameter("dwell_ms") / 1e3, 1);
        d_send = parameter_within("send", 0, 1);
        const std::uint64_t longest = slots_of("beacon_s", parameter("beacon_s"), 1);
        d_queued.set(*this, longest - longest / 4, longest / 4);
    }

    //! The first slot from this one on that begins a slotframe.
    std::uint64_t frame_from(std::uint64_t slot) const
    {
        return multiple_from(d_elapsed + slot, d_slotframe) - d_elapsed;
    }

    //! The same, past any that are sure to have no beacon.
    std::uint64_t chance_from(std::uint64_t slot)
    {
        slot = frame_from(slot);
        const std::uint64_t due = d_send > 0.0 ? 0 : d_queued.first_from(slot + 1);
        return due > slot + d_slotframe ? frame_from(due - d_slotframe) : slot;
    }

    //! For a slot that begins a slotframe.
    bool has_beacon(std::uint64_t slot)
    {
        return d_send > 0.0 ? to_unit(word(slot / d_slotframe)) < d_send
                            : d_queued.first_from(slot + 1) <= slot + d_slotframe;
    }

    std::uint64_t d_slotframe = 1;
    std::uint64_t d_dwell = 1;
    double d_send = 0.0;
    random_gaps d_queued;
    //! As the trial began: the network's slot number, or the joiner's time on its
    //! channel.
    std::uint64_t d_elapsed = 0;
};

} // namespace

catalogue_entry tsch_entry()
{
    catalogue_entry entry{
        info_of<tsch_algorithm>("tsch",
                                { { "slotframe", 7 },
                                  { "dwell_ms", 1000 },
                                  { "beacon_s", 16 },
                                  { "send", 0 } }),
        "roles: one node joins, and its peers send beacons",
        "none",
        "IEEE 802.15.4 TSCH, with the joining procedure of Contiki-NG"
    };
    entry.info.shares_draws = true;
    entry.protocol = { 0.01, /*is_one_way=*/true };
    for (int k = 0; k < 16; k++) {
        entry.protocol->frequencies.push_back(2405e6 + 5e6 * k);
    }
    return entry;
}

} // namespace gr::rendezvous
