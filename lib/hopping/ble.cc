// SPDX-License-Identifier: GPL-3.0-or-later
#include "hopping/random_gaps.h"

namespace gr::rendezvous {
namespace {

//! Legacy advertising. The first node scans, and the others advertise.
class ble_algorithm final : public protocol_algorithm
{
public:
    // An event's time is that of its last packet, so one may be under way at slot 0.
    void start() override
    {
        if (looks()) {
            set_period(d_scan * own_channels());
        } else if (d_events.spread() > 0 && is_under_way()) {
            d_events.start_under_way();
        } else {
            d_events.start_at(own_channels() - 1);
            set_period(is_periodic() ? d_events.least() : 0);
        }
    }

    std::int64_t hop(std::uint64_t slot) override
    {
        if (looks()) {
            return slot % d_scan < d_window ? listen_only(own(slot / d_scan)) : idle;
        }
        const std::uint64_t to_come = d_events.first_from(slot) - slot;
        return to_come < own_channels() ? send_only(own(own_channels() - 1 - to_come))
                                        : idle;
    }

    listening next_listening(std::uint64_t slot) override
    {
        const std::uint64_t scan = (slot + d_scan - d_window) / d_scan;
        return { std::max(slot, scan * d_scan), scan * d_scan + d_window, own(scan) };
    }

    std::uint64_t next_sending(const listening& heard) override
    {
        const std::uint64_t count = own_channels();
        const std::uint64_t place = place_of(heard.channel);
        for (std::uint64_t last = d_events.first_from(heard.first);;
             last = d_events.first_from(last + 1)) {
            const std::uint64_t sent = last + 1 + place; // and count slots more
            if (place < count && sent >= heard.first + count &&
                sent < heard.end + count) {
                return sent - count;
            }
            if (last >= heard.end) {
                return std::max(last + 1, heard.end + count) - count;
            }
        }
    }

    double duty_cycle() const override
    {
        return looks() ? static_cast<double>(d_window) / static_cast<double>(d_scan)
                       : static_cast<double>(own_channels()) / d_events.mean();
    }

    bool is_periodic() const override { return looks() || d_events.spread() == 0; }

private:
    void read_parameters() override
    {
        const auto slots = [this](const char* name, std::uint64_t least) {
            return slots_of(name, parameter(name) / 1e3, least);
        };
        const std::uint64_t interval = slots("adv_ms", all_channels());
        d_events.set(*this, interval, slots("delay_ms", 0));
        d_scan = slots("scan_ms", 1);
        d_window = slots("window_ms", 1);
        if (parameter("window_ms") > parameter("scan_ms")) {
            reject("window_ms", "must not be longer than scan_ms");
        }
    }

    random_gaps d_events;
    std::uint64_t d_scan = 1;
    std::uint64_t d_window = 1;
};

} // namespace

catalogue_entry ble_entry()
{
    catalogue_entry entry{ info_of<ble_algorithm>("ble",
                                                  { { "adv_ms", 100 },
                                                    { "delay_ms", 10 },
                                                    { "scan_ms", 1000 },
                                                    { "window_ms", 250 } }),
                           "roles: one node scans, and its peers advertise",
                           "none, because of its random delays",
                           "Bluetooth Low Energy, legacy advertising" };
    entry.protocol = { 625e-6, /*is_one_way=*/true, { 2402e6, 2426e6, 2480e6 } };
    return entry;
}

} // namespace gr::rendezvous
