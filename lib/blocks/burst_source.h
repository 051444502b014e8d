// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/pending_output.h"
#include "blocks/scheduler_internals.h"
#include "phy/beacon_modulator.h"
#include "slots/slot_plan.h"

#include <gnuradio/rendezvous/beacon_source.h>
#include <deque>

namespace gr::rendezvous {

//! A beacon_source. Each burst is made as its plan arrives.
class burst_source : public beacon_source, public own_source
{
public:
    burst_source();

    bool stop() override;
    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override;

protected:
    //! A plan, or PMT_EOF.
    void take_plan(const pmt::pmt_t& received);

private:
    struct burst {
        std::vector<gr_complex> samples;
        std::array<std::pair<pmt::pmt_t, pmt::pmt_t>, 4> tags;
    };

    beacon_modulator d_modulator;
    std::deque<burst> d_waiting;
    pending_output d_sending;
    bool d_ended = false;
};

} // namespace gr::rendezvous
