// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/protocol.h"

namespace gr::rendezvous {
namespace {

//! The first node waits on the sync channel, which is its lowest. The others send.
class expresslrs_algorithm final : public protocol_algorithm
{
public:
    void start() override { set_period(looks() ? 1 : d_dwell * own_channels()); }

    std::int64_t hop(std::uint64_t slot) override
    {
        return looks()                ? listen_only(own(0))
               : slot % d_packet == 0 ? send_only(own(slot / d_dwell))
                                      : idle;
    }

    listening next_listening(std::uint64_t slot) override
    {
        return { slot, no_slot, own(0) };
    }

    std::uint64_t next_sending(const listening& heard) override
    {
        const std::uint64_t count = own_channels();
        const std::uint64_t place = place_of(heard.channel);
        const std::uint64_t packet = multiple_from(heard.first, d_packet);
        const std::uint64_t visit = packet / d_dwell;
        const std::uint64_t wanted = visit + (place + count - visit % count) % count;
        return place == count ? heard.end
                              : std::min(std::max(packet, wanted * d_dwell), heard.end);
    }

    double duty_cycle() const override
    {
        return looks() ? 1.0 : 1.0 / static_cast<double>(d_packet);
    }

    bool may_visit(std::int64_t channel) const override
    {
        return !looks() || channel == own(0);
    }

private:
    void read_parameters() override
    {
        d_packet = slots_of("rate_hz", 1.0 / parameter_within("rate_hz", 1, 1e5), 1);
        d_dwell = d_packet * whole_parameter("h", 1, 1000);
    }

    std::uint64_t d_packet = 1; //!< slots from one to the next
    std::uint64_t d_dwell = 1;
};

} // namespace

catalogue_entry expresslrs_entry()
{
    catalogue_entry entry{
        info_of<expresslrs_algorithm>("expresslrs", { { "rate_hz", 50 }, { "h", 4 } }),
        "roles: one node waits on the sync channel, and its peers send",
        "MTTR (N - 1)h + 1, where the sender hops after every h packets, and a slot is "
        "one packet",
        "ExpressLRS, at a known packet rate"
    };
    entry.protocol = { 0.0, /*is_one_way=*/true };
    // At 2.4 GHz, its release 3 has channel 41 of 80 for the sync channel.
    for (int k = 0; k < 80; k++) {
        entry.protocol->frequencies.push_back(2400.4e6 + 1e6 * ((41 + k) % 80));
    }
    return entry;
}

} // namespace gr::rendezvous
