// SPDX-License-Identifier: GPL-3.0-or-later
#include "node/beacon_lister.h"

#include "phy/beacon_scanner.h"
#include "slots/beacon_message.h"

namespace gr::rendezvous {
namespace {

std::vector<listed_beacon> listed(const std::vector<detection>& found)
{
    std::vector<listed_beacon> beacons;
    for (const detection& beacon : found) {
        const beacon_message content = unpack(beacon.bytes);
        beacons.push_back({ beacon.start,
                            beacon.frequency,
                            beacon.snr_db,
                            content.sender,
                            content.network_id,
                            content.channel });
    }
    return beacons;
}

} // namespace

beacon_lister::beacon_lister(receiver_kind kind)
    : d_scanner(std::make_shared<beacon_scanner>(kind))
{
}

std::vector<listed_beacon> beacon_lister::push(const gr_complex* samples,
                                               std::size_t count)
{
    return listed(d_scanner->push(samples, count));
}

std::vector<listed_beacon> beacon_lister::flush() { return listed(d_scanner->flush()); }

} // namespace gr::rendezvous
