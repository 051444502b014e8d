// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/rendezvous/node_settings.h>
#include <memory>
#include <vector>

namespace gr::rendezvous {

class beacon_scanner;

struct listed_beacon {
    double start;     //!< in samples
    double frequency; //!< in cycles per sample
    double snr_db;
    std::uint32_t node_id;
    std::uint32_t network_id;
    std::uint32_t channel;
};

//! What a beacon_monitor does, for a recording that is read with no flowgraph.
class RENDEZVOUS_API beacon_lister
{
public:
    explicit beacon_lister(receiver_kind kind);

    std::vector<listed_beacon> push(const gr_complex* samples, std::size_t count);
    std::vector<listed_beacon> flush();

private:
    std::shared_ptr<beacon_scanner> d_scanner;
};

} // namespace gr::rendezvous
